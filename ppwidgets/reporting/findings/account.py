"""A finding's verdict, methods paragraph and script, from the account that its kind gives."""

from functools import singledispatch
from typing import Any, NamedTuple

from ..._base.notes import unreliable_words
from ..._base.values import to_code
from ..._base.version import __version__
from ...inference import PooledCurveSet
from ...inference.finding import Finding
from ...patterns import PatternSet
from ...patterns.raster_notes import disclosures
from ...summaries import LogLinearIntensity
from ..covariate_code import covariate_code
from ..data_text import data_sentences
from ..pattern_code import call, pattern_code, with_imports
from ..references import Bibliography
from ..set_code import set_code


class Account(NamedTuple):
    """`method` follows the description of the data. `table` is a short one, with a header."""

    title: str
    verdict: str
    method: list[str]
    caption: str
    table: list[list[str]]


@singledispatch
def account_of(finding: Finding, alpha: float, book: Bibliography) -> Account:
    """What a finding says at the level `alpha`. Citations go into `book`."""
    raise NotImplementedError(type(finding).__name__)


def as_finding(thing: Any, settings: dict[str, Any] | None = None) -> Any:
    """A fit of covariates is reported as its finding. Anything else stays as it is.

    Given `settings`, pooled curves become their test, which takes the settings out of that dict.
    """
    if isinstance(thing, PooledCurveSet) and settings is not None:
        return thing.as_result(**{name: settings.pop(name) for name in list(settings)})
    return thing.finding if isinstance(thing, LogLinearIntensity) else thing


def finding_verdict(finding: Finding, alpha: float) -> str:
    verdict = account_of(finding, alpha, Bibliography()).verdict
    return " ".join(
        filter(None, [unreliable_words(finding.notes), verdict, *disclosures(finding.notes)])
    )


def finding_methods(finding: Finding, alpha: float) -> tuple[str, list[str]]:
    """The paragraph, and the works that it cites."""
    book, seed = Bibliography(), finding.arguments.get("rng")
    sentences = [
        unreliable_words(finding.notes),
        *data_sentences(finding.pattern, book),
        *account_of(finding, alpha, book).method,
        *disclosures(finding.notes),
        f"Calculations used ppwidgets {__version__}{'' if seed is None else f' with seed {seed}'}.",
    ]
    return " ".join(filter(None, sentences)), book.references()


def finding_script(finding: Finding) -> str:
    is_set = isinstance(finding.pattern, PatternSet)
    imports, lines = (set_code if is_set else pattern_code)(finding.pattern)
    given = {name: value for name, value in finding.arguments.items() if value is not None}
    maps, known = covariate_code(list(given.values()), finding.pattern)
    lines += maps
    arguments = [
        "patterns" if is_set else "pattern",
        *(f"{name}={to_code(value, 'ppw.', known=known)}" for name, value in given.items()),
    ]
    lines += [call(f"result = ppw.{finding.function}", arguments), "print(ppw.verdict(result))"]
    return with_imports(imports, [*lines, "# To draw it: ppw.plot(result)"])
