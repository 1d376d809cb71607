"""What the core says about one set of curves."""

from dataclasses import dataclass

from ..._base.errors import InputError
from ...analysis.analysis import Analysis
from ...inference import AdjustedTest, CurveSet, Envelope, MonteCarloTest
from ...reporting.scripts import script_with

_SETTINGS = (
    "test", "envelope", "interval", "alpha", "reference", "alternative", "studentize", "at",
    "centered", "view",
)  # fmt: skip


@dataclass(frozen=True)
class Outcome:
    """`analysis` reproduces `curves`, also if they are fewer than were asked for.

    The chosen test comes first in `tests`. `problems` say why it or the band is missing.
    """

    analysis: Analysis
    curves: CurveSet
    tests: tuple[MonteCarloTest, ...]
    band: Envelope | None
    problems: tuple[str, ...]
    adjusted: AdjustedTest | None = None

    @classmethod
    def of(cls, request: Analysis, curves: CurveSet) -> "Outcome":
        settings = {name: getattr(request, name) for name in _SETTINGS}
        analysis = Analysis.from_curves(curves, **settings)
        tests, band, problems = [], None, []
        try:
            tests = analysis._tests(curves)
        except InputError as error:
            problems.append(str(error))
        try:
            if len(curves.r) > 1 and (analysis.has_band or curves.nsim == request.nsim):
                band = analysis.band()
        except InputError as error:
            problems.append(str(error))
        return cls(analysis, curves, tuple(tests), band, tuple(dict.fromkeys(problems)))

    @property
    def test(self) -> MonteCarloTest | None:
        """The test that gives the verdict."""
        return self.adjusted or (self.tests[0] if self.tests else None)

    def code(self) -> str:
        """The script of exactly these results."""
        return script_with(self.analysis, [self.adjusted] if self.adjusted else [])
