"""`--covariate`: rasters from text such as 'soil=soil.asc(categories=true)', and their trend."""

import argparse
import functools
import inspect
import os
import re
from typing import Any

from .._base.errors import InputError, listing, unknown
from .._base.notes import Option
from ..io import datasets, read_raster
from ..models import InhomogeneousPoisson, Model
from ..models.base import takes_intensity
from ..models.cluster.neyman_scott import ClusterModel
from ..models.pairing import suited_null
from ..patterns import Pattern, Raster
from ..summaries import LogLinearIntensity, Summary
from ..summaries.inhomogeneous_cross import InhomogeneousCross
from ..summaries.sizes import MarkSummary
from .messages import spell
from .recipes import _plain, split

_FORM = re.compile(r"(?:([^=(/\\]+)=)?(.+?)(?:\((\s*\w+\s*=.*)\))?", re.DOTALL)
_KEYWORDS = (*list(inspect.signature(read_raster).parameters)[2:], "filled")


def _spelled(option: Option) -> str:
    """The raster's options stand after its file; the flags of the same names are the points'."""
    if option.name == "pattern":
        return "points"
    if option.name not in _KEYWORDS:
        return spell(option)
    how = {"filled": f"with filled={option.value}"}.get(option.name, str(option))
    return f"{how} in parentheses after the file's name"


def _raster(source: str, pattern: Pattern, filled: int = 0, **given: Any) -> Raster:
    """A file wins over a map that comes with the data set."""
    bundled = datasets.covariates("bei") if pattern.name == "bei" else {}
    if source in bundled and not os.path.exists(source) and given.keys() == {"name"}:
        raster = bundled[source].replace(name=given["name"] or source)
    else:
        raster = read_raster(source, pattern, **given)
    raster = raster.filled(filled) if filled else raster
    raster.require_cover(pattern)
    return raster


def _parts(text: str) -> tuple[str | None, str, dict[str, Any]]:
    """The name, the source and the options. A file's own name may look like any of them."""
    if os.path.isfile(os.path.expanduser(text)):
        return None, text, {}
    if not (match := _FORM.fullmatch(text.strip())):
        raise InputError("--covariate is empty. Write it like elev=elevation.tif.")
    pairs = (part.partition("=") for part in split(match[3] or ""))
    given = {key.strip(): _plain(value.strip()) for key, _, value in pairs}
    for key in given.keys() - set(_KEYWORDS):
        raise unknown("option of --covariate", key, _KEYWORDS)
    return match[1] and match[1].strip(), match[2].strip(), given


def covariate_files(options: argparse.Namespace) -> list[str]:
    return [_parts(text)[1] for text in options.covariate or ()]


def covariates_from(options: argparse.Namespace, pattern: Pattern) -> dict[str, Any]:
    """By name, each a raster that covers the pattern, or "x" or "y" for a coordinate."""
    found: dict[str, Any] = {}
    for text in options.covariate:
        name, source, given = _parts(text)
        covariate: Any = source
        if source not in ("x", "y") or given:
            given.setdefault("name", name)
            try:
                covariate = _raster(source, pattern, **given)
            except InputError as error:
                cause = error.message.spelled(_spelled)
                raise InputError(f"In --covariate {text!r}: {cause}") from error
        if (name := name or getattr(covariate, "name", source)) in found:
            raise InputError(f"Two covariates are named {name!r}. Write each like NAME=FILE.")
        found[name] = covariate
    return found


def summary_on_trend(summary: Summary, pattern: Pattern, covariates: dict[str, Any]) -> Summary:
    """The summary with the covariates as its trend, if it takes one."""
    if isinstance(summary, InhomogeneousCross):
        labels = pattern._marks[summary._checked_column(pattern)]  # type: ignore[index]
        parts = (pattern._rows((labels == label).to_numpy(bool)) for label in summary.types)
        return summary.replace(intensity=[LogLinearIntensity.fit(p, covariates) for p in parts])
    if takes_intensity(summary):
        return summary.replace(intensity=LogLinearIntensity.fit(pattern, covariates))
    return summary


def null_on_trend(
    chosen: Any, summary: Summary, pattern: Pattern, covariates: dict[str, Any]
) -> Model | functools.partial[Model]:
    """The chosen model or fitting function, or else the default, with the covariates' trend."""
    if isinstance(summary, InhomogeneousCross):
        return suited_null(summary) if chosen is None else chosen
    trend = LogLinearIntensity.fit(pattern, covariates)
    if chosen is None and not summary.types and not isinstance(summary, MarkSummary):
        return InhomogeneousPoisson(trend)
    if isinstance(chosen, InhomogeneousPoisson | ClusterModel):
        return chosen.replace(intensity=trend)
    if isinstance(chosen, functools.partial) and (
        "intensity" in inspect.signature(chosen.func).parameters
    ):
        return functools.partial(chosen, intensity=trend)
    raise InputError(
        f"This test cannot use the trend in {listing(covariates)}. Give --summary InhomogeneousL "
        "or InhomogeneousCrossL, with no --null or with a cluster model such as Thomas."
    )
