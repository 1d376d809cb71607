"""What the core says about one set of curves."""

from dataclasses import dataclass

from ..._base.errors import InputError
from ...analysis.analysis import Analysis
from ...analysis.settings import values
from ...inference import CurveSet, Envelope, MonteCarloTest


@dataclass(frozen=True)
class Outcome:
    """`analysis` reproduces `curves`, also if they are fewer than were asked for.

    The chosen test comes first in `tests`, which are plain. `problems` say why it or the band is
    missing. `analysis` has `adjust` only once that test is done.
    """

    analysis: Analysis
    curves: CurveSet
    tests: tuple[MonteCarloTest, ...]
    band: Envelope | None
    problems: tuple[str, ...]

    @classmethod
    def of(cls, request: Analysis, curves: CurveSet) -> "Outcome":
        analysis = Analysis.from_curves(curves, **values(request, "judging", "display", "view"))
        tests, band, problems = [], None, []
        try:
            tests = analysis.tests()
        except InputError as error:
            problems.append(str(error))
        try:
            if len(curves.r) > 1 and (analysis.has_band or curves.nsim == request.nsim):
                band = analysis.band()
        except InputError as error:
            problems.append(str(error))
        return cls(analysis, curves, tuple(tests), band, tuple(dict.fromkeys(problems)))

    @property
    def adjusted(self) -> MonteCarloTest | None:
        return self.analysis.result() if self.analysis.adjust else None

    @property
    def test(self) -> MonteCarloTest | None:
        """The test that gives the verdict."""
        return self.adjusted or (self.tests[0] if self.tests else None)
