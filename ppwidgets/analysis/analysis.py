"""An analysis as a record that can be run, saved and reopened."""

import dataclasses
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import ReadOnlyArrays
from .._base.errors import InputError, counted, listing, warn
from .._base.notes import Message, Note, Noted, Option, find_note
from .._base.values import to_data
from ..inference import (
    AdjustedTest,
    CurveSet,
    Envelope,
    MonteCarloTest,
    adjusted_test,
    monte_carlo,
)
from ..inference.testing.criteria import Criterion, fewest_simulations
from ..io.files.atomic import atomic_write
from ..models import InhomogeneousPoisson, Model
from ..models.pairing import default_null, paired
from ..models.stale import refitted
from ..patterns.fates import merged
from .forecast import long_run_note
from .refitting import can_refit, counting, hides_its_fit, refit_of, usual_refits
from .saved import Record, decoded, encoded, read_file
from .settings import ENVELOPE_KINDS, Settings, checked, names, values

# What a run leaves behind, and the roles of the settings that it depends on.
_KEPT = {
    "_curves": ("simulation",),
    "_record": ("simulation", "judging"),
    "_adjusted": ("simulation", "judging", "adjustment"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Settings, Noted, ReadOnlyArrays):
    """A pattern with everything that decides its result. It is immutable.

    Parameters
    ----------
    pattern, summary, null, nsim, r, as_recorded
        As in `monte_carlo`. An analysis that release 0.1.0 saved has ``as_recorded=False``.
    seed : int, optional
        Drawn afresh, and recorded, if none is given.
    test : {"mad", "dclf", "sad", "erl", "pointwise"}
        The test that gives the verdict. MAD is the prudent one when the range of interaction
        is unknown (Baddeley et al. 2014).
    envelope : {"mad", "erl", "pointwise", "quantile"}, optional
        By default the test's own, or else "mad".
    interval, alpha, reference, alternative, studentize, at
        As in `CurveSet.test` and `CurveSet.envelope`. `reference` is "mean" or "theory".
    centered : bool, optional
        As in `plot`.
    adjust : int or bool, optional
        The number of refits with which the two-stage `adjusted_test` gives the result, for a
        null model that was estimated from the data. True means 99. Each refit is made as the
        model was fitted, but by minimum contrast in place of annealing, and is tested with as
        many simulations. `run` and `band` stay those of the plain test.
    refit_seed : int, optional
        For a model that is fitted by simulation, the seed of every refit. By default each has
        its own.
    view : dict, optional
        Whatever else should be saved, such as a widget's state: nested dicts, lists and tuples
        of numbers, text, arrays, patterns, windows, summaries and models.

    Examples
    --------
    >>> analysis = ppw.Analysis(ppw.datasets.load("cells"), nsim=99, seed=1, test="dclf")
    >>> analysis.result().pvalue
    0.01
    >>> analysis.replace(test="mad").run() is analysis.run()  # no new simulations
    True
    >>> analysis.replace(null=ppw.Poisson(), adjust=19).result().title
    'balanced independent two-stage DCLF test'
    """

    def __post_init__(self) -> None:
        vars(self).update({name: checked(name, item) for name, item in values(self).items()})
        Criterion.checked(self.test, at=self.at)
        if self.null is None:
            vars(self)["null"] = default_null(self.summary, self.pattern)
        given = {"summary": self.summary, "null": self.null}
        for name, part in zip(given, paired(self.summary, self.null, self.pattern), strict=True):
            if part is not given[name]:  # `replace` must not take its column for a chosen one
                vars(self)[name] = part
                vars(self).setdefault("_unpaired", {})[name] = given[name]
        if self.adjust is True:
            vars(self)["adjust"] = usual_refits(self.alpha)
        if self.adjust and not can_refit(self.null):
            fitted = Option("null", "Thomas", "ppw.Thomas.fit(pattern)")
            needs = " needs a null model that was fitted to the data as a whole, such as "
            own = ". For a model of your own, give its fitting function to adjusted_test."
            end = own if hides_its_fit(self.null) else "."
            raise InputError(Message(Option("adjust", words="adjust"), needs, fitted, end))

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "as_recorded" not in state:  # as release 0.1.0 pickled it; a rerun brings the notes
            state = {k: x for k, x in state.items() if k != "_curves"} | {"as_recorded": False}
            if "_saved" in state:
                row = state.pop("_saved_adjustment", None)
                row = row and row._asdict() | {"nsim": None}  # too little to check a rerun by
                state["_record"] = Record(*state.pop("_saved"), row)  # type: ignore[call-arg]
        super().__setstate__(state)

    @classmethod
    def from_curves(cls, curves: CurveSet, **settings: Any) -> "Analysis":
        """The analysis that made these curves. `settings` are the keyword-only arguments."""
        if not isinstance(curves, CurveSet) or curves.pattern is None or curves.summary is None:
            raise InputError(
                "This needs the pattern, settings and seed: pass a ppw.Analysis, or the curves "
                "that ppw.monte_carlo returns."
            )
        pattern, summary = curves.pattern, curves.summary
        r = None if np.array_equal(curves.r, summary.default_distances(pattern)) else curves.r
        if settings.setdefault("as_recorded", curves.as_recorded) != curves.as_recorded:
            raise InputError("These curves are simulated already. Give as_recorded to monte_carlo.")
        analysis = cls(
            pattern, summary, curves._source()[1], curves.nsim, r, curves.seed, **settings
        )
        vars(analysis)["_curves"] = curves
        return analysis

    def replace(self, **changes: Any) -> "Analysis":
        """A copy with some arguments changed. It keeps the simulations if they still hold."""
        if changes.get("test", "pointwise") != "pointwise":
            changes.setdefault("at", None)
        changed = dataclasses.replace(self, **vars(self).get("_unpaired", {}) | changes)
        for name, roles in _KEPT.items() if changed.pattern is self.pattern else ():
            if name in vars(self) and changed._same(self, names(*roles)):
                vars(changed)[name] = vars(self)[name]
        return changed

    def updated(self) -> "Analysis":
        """The same analysis by today's methods, for one that an earlier release saved."""
        null = vars(self).get("_unpaired", {}).get("null", self.null)
        return self.replace(as_recorded=True, null=_sharpened(null))

    def cured(self, note: Note) -> "Analysis":
        """A copy with the cure of one of its notes applied.

        Examples
        --------
        >>> analysis = ppw.Analysis(ppw.datasets.load("cells"), ppw.PCF(), nsim=99, seed=1)
        >>> note = next(note for note in analysis.notes if note.code == "uneven-variance")
        >>> analysis.cured(note).test
        'erl'
        """
        cure = getattr(note, "cure", None)
        changes, pattern = dict(cure.changes) if cure else {}, self.pattern
        if not changes:
            raise InputError(f"No change of settings cures this. Do as the note says: {note}")
        if "resolution" in changes:
            pattern = pattern.replace(resolution=changes.pop("resolution"))
        if changes.pop("drop_duplicates", False):
            pattern = pattern.drop_duplicates()
        if "merge" in changes:
            pattern = merged(pattern, *changes.pop("merge"))
        if changes.pop("refit", False):
            changes["null"] = refitted(self.null, pattern)
        if strangers := changes.keys() - set(names()):
            raise InputError(f"The note's cure names no setting: {listing(sorted(strangers))}.")
        if not can_refit(changes.get("null", self.null)):
            changes.setdefault("adjust", None)
        start = self.updated() if changes.get("as_recorded") else self
        return start.replace(**{"pattern": pattern, **changes})

    @property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """Those of the chosen test, which is run if need be."""
        return self.result().notes

    def long_run(self, workers: int | None = None) -> Note | None:
        """A note if `result` would take over a quarter of an hour here, found in about a second.

        Its ``values["seconds"]`` is the estimate, and its cure lowers `nsim` and `adjust`.
        `run` and `result` issue it as a `PatternWarning` before they start.

        Examples
        --------
        >>> ppw.Analysis(ppw.datasets.load("cells")).long_run() is None
        True
        """
        known = vars(self).setdefault("_long_runs", {})
        if workers not in known:
            known[workers] = long_run_note(self, workers, self.record is not None)
        return known[workers]

    def _warn_if_long(self, options: dict[str, Any]) -> None:
        if options.get("executor") is None and (note := self.long_run(options.get("workers"))):
            warn(note)

    def run(self, **options: Any) -> CurveSet:
        """The curves, simulated on first use. `options`: workers, executor and progress.

        A reopened analysis issues a `PatternWarning` if its numbers differ from the saved ones.
        """
        if "_curves" not in vars(self):
            if not self.adjust:
                self._warn_if_long(options)
            elif not vars(self).get("_long_runs"):  # or `result` has spoken for both stages
                self.replace(adjust=None)._warn_if_long(options)
            settings = values(self, "simulation")
            vars(self)["_curves"] = monte_carlo(rng=settings.pop("seed"), **settings, **options)
            self.replace(adjust=None)._warn_if_different()
        return vars(self)["_curves"]

    def result(self, **options: Any) -> MonteCarloTest:
        """The chosen test's outcome, an `AdjustedTest` with `adjust`. `options`: as in `run`."""
        if not self.adjust:
            self.run(**options)
            return self.plain_test(self.test)
        if "_adjusted" not in vars(self):
            self._warn_if_long(options)
            vars(self)["_adjusted"] = self.run_adjusted("two-stage", **options)
            # A difference in the plain tests is one that `run` has warned of.
            if not find_note(self.replace(adjust=None).differences(), "not-reproduced"):
                self._warn_if_different()
        return vars(self)["_adjusted"]

    def band(self) -> Envelope:
        """The chosen envelope."""
        return self.run().envelope(self.envelope_kind, self.alpha, **self.test_options("mad"))

    def tests(self) -> list[MonteCarloTest]:
        """The result, then the plain tests that are shown beside it."""
        tests = [self.result(), self.plain_test(self.test)] if self.adjust else [self.result()]
        others = ["dclf", "mad"] + ["erl"] * (self.envelope_kind == "erl")
        for kind in others if len(self.run().r) > 1 else ():
            try:
                tests += [self.plain_test(kind)] if kind != self.test else []
            except InputError:
                continue  # one that does not apply must not hide the chosen one
        return tests

    def plain_test(self, kind: str) -> MonteCarloTest:
        """The unadjusted test of this kind, with the range and other choices of the analysis."""
        return self.run().test(kind, **self.test_options(kind))

    def test_options(self, kind: str) -> dict[str, Any]:
        """The arguments of `CurveSet.test` for one kind of test."""
        where = "at" if kind == "pointwise" and self.at is not None else "interval"
        names = (where, "reference", "alternative", "studentize")
        return {name: getattr(self, name) for name in names}

    @property
    def envelope_kind(self) -> str:
        """The kind of `band`."""
        return self.envelope or (self.test if self.test in ENVELOPE_KINDS else "mad")

    @property
    def has_band(self) -> bool:
        """Whether there are enough simulations for an envelope at level `alpha`."""
        split = self.envelope_kind not in ("mad", "erl") and self.alternative == "two-sided"
        return self.nsim >= fewest_simulations(self.alpha, 2 if split else 1)

    def adjusted_options(self) -> dict[str, Any]:
        """The arguments of `adjusted_test`, but for the pattern, the summary and `r`."""
        if "_given" in vars(self):
            return vars(self)["_given"]
        fit = refit_of(self.null, self.pattern, self.refit_seed)
        options = {"fit": fit, "test": self.test, "nsim": self.adjust, "rng": self.seed}
        return options | {"as_recorded": self.as_recorded} | self.test_options(self.test)

    def run_adjusted(
        self, method: str = "two-stage", report: Callable[[float], object] | None = None, **how: Any
    ) -> AdjustedTest:
        """Run the adjusted test anew. `report` is told the share of the refits that is begun."""
        options, r = dict(self.adjusted_options()), self.run(**how).r
        fit = options.pop("fit")
        told = fit if report is None else counting(fit, options["nsim"] + 1, report)
        test = adjusted_test(self.pattern, self.summary, told, method=method, r=r, **options, **how)
        # Scripts can write the fit, but not its counter.
        return test if told is fit else dataclasses.replace(test, _fit=fit)

    @property
    def record(self) -> Record | None:
        """The results in the file that was opened, for as long as the settings should give them."""
        return vars(self).get("_record")

    def differences(self, saved: "Analysis | None" = None) -> list[Note]:
        """How the results depart from the `record` of a like analysis: by default, of this one."""
        saved = saved or self
        if saved.record is None or not self._same(saved, names(*_KEPT["_record"])):
            return []
        return [*saved.record.differences(self.plain_test, self.result() if self.adjust else None)]

    def _warn_if_different(self) -> None:
        if note := find_note(self.differences(), "not-reproduced"):
            warn(note)

    def to_bytes(self, results: bool = True, **remarks: Any) -> bytes:
        """What `save` writes. `remarks` are further keys."""
        for value in (self.summary, self.null):
            to_data(value)  # users' own functions are refused before any time goes into simulating
        r, tests = (self.run().r, self.tests()) if results else (self.r, [])
        return encoded(self, r, tests, remarks)

    def save(self, path: str | os.PathLike[str], *, results: bool = True) -> None:
        """Write one JSON file, atomically. With `results` it runs first, to record the p-values."""
        content = self.to_bytes(results)
        with atomic_write(path) as file:
            file.write(content)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Analysis":
        """Reopen a saved analysis. Nothing in the file is executed, and nothing is simulated."""
        return cls.from_bytes(*read_file(path))

    @classmethod
    def from_bytes(cls, content: bytes, shown: str = "The file") -> "Analysis":
        """The inverse of `to_bytes`. Messages call the content `shown`."""

        def build(settings: dict[str, Any], record: Record) -> "Analysis":
            analysis = cls(**settings)
            vars(analysis)["_record"] = record
            return analysis

        return decoded(content, shown, build)

    def shares_curves(self, other: "Analysis | None") -> bool:
        """Whether both have the same observed and simulated curves, as far as both go."""
        if other is None or self.pattern is not other.pattern:
            return False
        return self._same(other, tuple(name for name in names("simulation") if name != "nsim"))

    def _same(self, other: "Analysis", which: tuple[str, ...]) -> bool:
        pairs = ((getattr(self, name), getattr(other, name)) for name in which if name != "r")
        same_r = "r" not in which or np.array_equal(self.r, other.r)
        if "pattern" in which and self.pattern is not other.pattern:
            same_r = same_r and self.pattern._rounding == other.pattern._rounding
        return same_r and all(ours is theirs or ours == theirs for ours, theirs in pairs)

    def __eq__(self, other: object) -> bool:
        """Whether both give the same numbers. `centered` and `view` do not count."""
        if not isinstance(other, Analysis):
            return NotImplemented
        return self._same(other, names(*_KEPT["_adjusted"]))

    def __hash__(self) -> int:
        return hash((self.pattern, self.nsim, self.seed))

    def __repr__(self) -> str:
        return (
            f"<Analysis of {counted(len(self.pattern), 'point')}: {self.summary!r} under "
            f"{self.null!r}, {counted(self.nsim, 'simulation')}, seed {self.seed}, "
            f"test {self.test!r}{f', adjusted by {self.adjust:,} refits' if self.adjust else ''}>"
        )


def _sharpened(null: Model) -> Model:
    if isinstance(null, InhomogeneousPoisson):
        return null.replace(sharpen=True)
    parts = {name: part for name, part in null._arguments().items() if isinstance(part, Model)}
    return null.replace(**{name: _sharpened(part) for name, part in parts.items()})


def as_analysis(source: Any, **settings: Any) -> Analysis:
    """An `Analysis` from one, from curves or from an adjusted test, with any changed settings."""
    if isinstance(source, Analysis):
        return source.replace(**settings) if settings else source
    if not isinstance(source, AdjustedTest):
        return Analysis.from_curves(source, **settings)
    judging = {"test": source.kind, **source._judging}
    if fixed := settings.keys() & {*judging, *names("adjustment")}:
        raise InputError(
            f"This adjusted test is done, so its {listing(sorted(fixed))} cannot change."
        )
    # Its method or its fit may be beyond the settings, so this is only for describing it.
    analysis = Analysis.from_curves(source.curves, **judging, **settings)
    vars(analysis).update(adjust=source.nsim, _adjusted=source, _given=source._options)
    return analysis
