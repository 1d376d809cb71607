"""An analysis as a record that can be run, saved and reopened."""

import dataclasses
import json
import math
import os
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .._base.arrays import ReadOnlyArrays, frozen
from .._base.errors import InputError, counted, listing, warn
from .._base.notes import Message, Note, Noted, Option
from .._base.parameters import Parameter
from .._base.streams import resolve_seed
from .._base.values import from_data, to_data
from .._base.version import __version__
from ..inference import CurveSet, Envelope, MonteCarloTest, monte_carlo
from ..inference.testing.criteria import (
    Criterion,
    checked_count,
    checked_level,
    choice,
    fewest_simulations,
)
from ..io.files.atomic import atomic_write
from ..models import InhomogeneousPoisson, Model
from ..models.base import as_model
from ..models.pairing import default_null
from ..models.stale import refitted, tied_to
from ..patterns import Pattern
from ..patterns.pattern import require_pattern
from ..summaries import L
from ..summaries.base import as_summary
from ..summaries.distances import as_distances
from .analysis_data import pattern_from_data, pattern_to_data, state_from_data, state_to_data
from .migrations import migrated
from .saved_adjustment import EXPLORER_NOTE, SavedAdjustment

FORMAT = "ppwidgets analysis"
FORMAT_VERSION = 2
ENVELOPE_KINDS = ("mad", "erl", "pointwise", "quantile")

_MOST_BYTES = 2 << 30
_SIMULATION = ("pattern", "summary", "null", "nsim", "r", "seed", "as_recorded")
_JUDGING = (
    "test", "envelope", "interval", "alpha", "reference", "alternative", "studentize", "at",
)  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Noted, ReadOnlyArrays):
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
    """

    pattern: Pattern
    summary: Any = None
    null: Any = None
    nsim: int = 999
    r: Any = None
    seed: Any = None
    _: KW_ONLY
    test: str = "mad"
    envelope: str | None = None
    interval: tuple[float | None, float | None] | None = None
    alpha: float = 0.05
    reference: str = "mean"
    alternative: str = "two-sided"
    studentize: bool = False
    at: float | None = None
    centered: bool | None = None
    as_recorded: bool = True
    view: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_pattern(self.pattern)
        ranged = Criterion.checked("mad", self.interval, self.alternative, self.studentize)
        chosen = Criterion.checked(self.test, at=self.at)
        ends = tuple(end if math.isfinite(end) else None for end in ranged.interval)
        if self.centered is not None:
            Parameter("", "flag").checked("centered", self.centered)
        if not isinstance(self.view, Mapping):
            raise InputError(f"view must be a dict, not {type(self.view).__name__}.")
        summary = L() if self.summary is None else as_summary(self.summary)
        vars(self).update(
            summary=summary,
            null=default_null(summary, self.pattern) if self.null is None else as_model(self.null),
            as_recorded=Parameter("", "flag").checked("as_recorded", self.as_recorded),
            nsim=checked_count("nsim", self.nsim),
            r=self.r if isinstance(self.r, str | None) else frozen(as_distances(self.r)),
            seed=resolve_seed(self.seed),
            test=chosen.kind,
            envelope=self.envelope and choice("envelope", self.envelope, ENVELOPE_KINDS),
            interval=None if ends == (None, None) else ends,
            alpha=checked_level(self.alpha),
            reference=choice("reference", self.reference, ("mean", "theory")),
            alternative=ranged.alternative,
            studentize=ranged.studentize,
            at=chosen.at,
            view=dict(self.view),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "as_recorded" not in state:  # as release 0.1.0 pickled it; a rerun brings the notes
            state = {k: item for k, item in state.items() if k != "_curves"} | {
                "as_recorded": False
            }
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
        changed = dataclasses.replace(self, **changes)
        if changed.pattern is self.pattern and changed._same(self, _SIMULATION):
            kept = ["_curves"] + ["_saved", "_saved_adjustment"] * changed._same(self, _JUDGING)
            vars(changed).update({name: vars(self)[name] for name in kept if name in vars(self)})
        return changed

    def updated(self) -> "Analysis":
        """The same analysis by today's methods, for one that an earlier release saved."""
        return self.replace(as_recorded=True, null=_sharpened(self.null))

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
        if not changes or "adjust" in changes:
            raise InputError(f"No change of settings cures this. Do as the note says: {note}")
        if "resolution" in changes:
            pattern = pattern.replace(resolution=changes.pop("resolution"))
        if changes.pop("drop_duplicates", False):
            pattern = pattern.drop_duplicates()
        if changes.pop("refit", False):
            changes["null"] = refitted(self.null, pattern)
        if strangers := changes.keys() - {*_SIMULATION, *_JUDGING}:
            raise InputError(f"The note's cure names no setting: {listing(sorted(strangers))}.")
        start = self.updated() if changes.get("as_recorded") else self
        return start.replace(**{"pattern": pattern, **changes})

    @property
    def notes(self) -> tuple[Note, ...]:  # type: ignore[override]
        """Those of the chosen test, which is run if need be."""
        return self.result().notes

    def run(self, **options: Any) -> CurveSet:
        """The curves, simulated on first use. `options`: workers, executor and progress.

        A reopened analysis issues a `PatternWarning` if its numbers differ from the saved ones,
        or if the saved verdict came from an adjusted test.
        """
        if "_curves" not in vars(self):
            *settings, as_recorded = (getattr(self, name) for name in _SIMULATION)
            curves = monte_carlo(*settings, as_recorded=as_recorded, **options)
            vars(self)["_curves"] = curves
            for note in filter(None, [self._difference(curves), self._unadjusted_note]):
                warn(note)
        return vars(self)["_curves"]

    def test_options(self, kind: str) -> dict[str, Any]:
        """The arguments of `CurveSet.test` for one kind of test."""
        where = "at" if kind == "pointwise" and self.at is not None else "interval"
        names = (where, "reference", "alternative", "studentize")
        return {name: getattr(self, name) for name in names}

    @property
    def envelope_kind(self) -> str:
        return self.envelope or (self.test if self.test in ENVELOPE_KINDS else "mad")

    @property
    def has_band(self) -> bool:
        """Whether there are enough simulations for an envelope at level `alpha`."""
        split = self.envelope_kind not in ("mad", "erl") and self.alternative == "two-sided"
        return self.nsim >= fewest_simulations(self.alpha, 2 if split else 1)

    def result(self) -> MonteCarloTest:
        """The outcome of the chosen test."""
        return self.run().test(self.test, **self.test_options(self.test))

    def band(self) -> Envelope:
        """The chosen envelope."""
        return self.run().envelope(self.envelope_kind, self.alpha, **self.test_options("mad"))

    def _tests(self, curves: CurveSet) -> list[MonteCarloTest]:
        """The chosen test, then the others that are shown beside it."""
        tests = [curves.test(self.test, **self.test_options(self.test))]
        others = ["dclf", "mad"] + ["erl"] * (self.envelope_kind == "erl")
        for kind in others if len(curves.r) > 1 else ():
            try:
                tests += [curves.test(kind, **self.test_options(kind))] * (kind != self.test)
            except InputError:
                continue  # one that does not apply must not hide the chosen one
        return tests

    def _difference(self, curves: CurveSet) -> str | None:
        """In words, how these curves fail to give the numbers in the file that was opened."""
        version, results = vars(self).get("_saved", ("", ()))
        for kind, statistic, pvalue in results:
            now = curves.test(kind, **self.test_options(kind))
            if now.pvalue != pvalue or not math.isclose(now.statistic, statistic, rel_tol=1e-8):
                return Note(
                    f"This run differs from the saved one: the {now.title} gives p = "
                    f"{now.pvalue:.6g} (statistic {now.statistic:.9g}), but the file records p = "
                    f"{pvalue:.6g} ({statistic:.9g}). It was saved by ppwidgets {version}, and "
                    f"this is {__version__}. Check that it was not edited, or use that version.",
                    code="not-reproduced",
                )
        return None

    @property
    def _adjustment(self) -> SavedAdjustment | None:
        """The adjusted test that ``ppwidgets analyze`` recorded in the file that was opened."""
        return vars(self).get("_saved_adjustment")

    @property
    def _unadjusted_note(self) -> str | None:
        """Says so if the file that was opened had its verdict from an adjusted test."""
        if self._adjustment is not None:
            return self._adjustment.note
        from_explorer = "_saved" in vars(self) and self.view.get("adjusted") is True
        return EXPLORER_NOTE if from_explorer and self.null.is_estimated else None

    def _to_data(self, results: bool = True) -> dict[str, Any]:
        # Users' own functions are refused before any time goes into simulating.
        summary, null = to_data(self.summary), to_data(self.null)
        curves = self.run() if results else None
        r = self.r if curves is None else curves.r
        return {
            "ppwidgets": __version__,
            "results": [] if curves is None else [test._row() for test in self._tests(curves)],
            "summary": summary,
            "null": null,
            "nsim": self.nsim,
            "seed": self.seed,
            "as_recorded": self.as_recorded,
            "judging": {name: to_data(getattr(self, name)) for name in (*_JUDGING, "centered")},
            "r_is_default": self.r is None,
            "r": to_data(r),
            "pattern": pattern_to_data(self.pattern),
            "view": state_to_data(self.view),
        }

    def to_bytes(self, results: bool = True, **remarks: Any) -> bytes:
        """The file's content. `remarks` are further keys, of which `load` reads "adjusted"."""
        data = {"format": FORMAT, "version": FORMAT_VERSION, **remarks} | self._to_data(results)
        lines = (f' "{key}": {json.dumps(data[key], allow_nan=False)}' for key in data)
        return ("{\n" + ",\n".join(lines) + "\n}\n").encode("ascii")

    def save(self, path: str | os.PathLike[str], *, results: bool = True) -> None:
        """Write one JSON file, atomically. With `results` it runs first, to record the p-values."""
        content = self.to_bytes(results)
        with atomic_write(path) as file:
            file.write(content)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Analysis":
        """Reopen a saved analysis. Nothing in the file is executed, and nothing is simulated."""
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"Give the path of a saved analysis, not a {type(path).__name__}.")
        shown = repr(os.fspath(path))
        try:
            source = Path(os.path.expanduser(path))
            if not source.is_file():
                raise InputError(f"There is no file {shown}. Check its name and folder.")
            if source.stat().st_size > _MOST_BYTES:
                raise InputError(f"{shown} is over 2 GB, too large to be a saved analysis.")
            return cls.from_bytes(source.read_bytes(), shown)
        except OSError as error:
            raise InputError(f"Cannot read {shown}: {error.strerror or error}.") from error

    @classmethod
    def from_bytes(cls, content: bytes, shown: str = "The file") -> "Analysis":
        cure = "Restore it from a backup, or save the analysis again."
        try:
            data = json.loads(content)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{shown} is damaged or is not a saved analysis: it is not valid JSON "
                f"({error}). {cure}"
            ) from error
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            how = Option("read", words="with ppw.read")
            raise InputError(
                Message(f"{shown} is not a saved analysis. Open data files ", how, ".")
            )
        version = data.get("version")
        if type(version) is int and version > FORMAT_VERSION:
            raise InputError(
                f"{shown} was saved by a newer ppwidgets, in format version {version}; this one "
                f"reads up to {FORMAT_VERSION}. Upgrade with: pip install --upgrade ppwidgets"
            )
        try:
            if type(version) is not int or version < 1:
                raise ValueError("its format version is missing or invalid")
            return cls._from_data(migrated(data))
        except KeyError as error:
            raise InputError(f"{shown} is damaged: it lacks {error}. {cure}") from error
        except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError,
                RecursionError) as error:  # fmt: skip
            raise InputError(f"{shown} is damaged: {str(error).rstrip('.')}. {cure}") from error

    @classmethod
    def _from_data(cls, data: dict[str, Any]) -> "Analysis":
        pattern, r = pattern_from_data(data["pattern"]), data["r"]
        if any(data[name] is None for name in ("summary", "null", "seed")):
            raise ValueError("its summary, null model or seed is empty")
        summary = as_summary(from_data(data["summary"]))
        # The saved distances prevail if the default ones have changed since.
        if data["r_is_default"] and r and np.array_equal(r, summary.default_distances(pattern)):
            r = None
        judging = {name: data["judging"][name] for name in (*_JUDGING, "centered")}
        null = tied_to(from_data(data["null"]), pattern)
        settings = (pattern, summary, null, data["nsim"], r, data["seed"])
        view = state_from_data(data["view"])
        analysis = cls(*settings, **judging, as_recorded=data["as_recorded"], view=view)
        results = [
            (Criterion.checked(row["test"]).kind, float(row["statistic"]), float(row["pvalue"]))
            for row in data["results"]
        ]
        vars(analysis)["_saved"] = (str(data["ppwidgets"]), results)
        if "adjusted" in data:
            vars(analysis)["_saved_adjustment"] = SavedAdjustment.from_data(data["adjusted"])
        return analysis

    def _same(self, other: "Analysis", names: tuple[str, ...]) -> bool:
        pairs = ((getattr(self, name), getattr(other, name)) for name in names if name != "r")
        same_r = "r" not in names or np.array_equal(self.r, other.r)
        if "pattern" in names and self.pattern is not other.pattern:
            same_r = same_r and self.pattern._rounding == other.pattern._rounding
        return same_r and all(ours is theirs or ours == theirs for ours, theirs in pairs)

    def __eq__(self, other: object) -> bool:
        """Whether both give the same numbers. `centered` and `view` do not count."""
        if not isinstance(other, Analysis):
            return NotImplemented
        return self._same(other, _SIMULATION + _JUDGING)

    def __hash__(self) -> int:
        return hash((self.pattern, self.nsim, self.seed))

    def __repr__(self) -> str:
        return (
            f"<Analysis of {counted(len(self.pattern), 'point')}: {self.summary!r} under "
            f"{self.null!r}, {counted(self.nsim, 'simulation')}, seed {self.seed}, "
            f"test {self.test!r}>"
        )


def _sharpened(null: Model) -> Model:
    if isinstance(null, InhomogeneousPoisson):
        return null.replace(sharpen=True)
    parts = {name: part for name, part in null._arguments().items() if isinstance(part, Model)}
    return null.replace(**{name: _sharpened(part) for name, part in parts.items()})


def is_saved_analysis(start: bytes) -> bool:
    """Whether a file that begins with these bytes claims to be a saved analysis."""
    return start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") and FORMAT.encode() in start


def as_analysis(source: Any, **settings: Any) -> Analysis:
    """An `Analysis` from one, or from the curves of `monte_carlo`, with any changed settings."""
    if isinstance(source, Analysis):
        return source.replace(**settings) if settings else source
    return Analysis.from_curves(source, **settings)
