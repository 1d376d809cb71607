"""The words and the map of a trend in covariates."""

from typing import Any

import numpy as np

from ..._base.errors import listing
from ...inference import TrendFit
from ...patterns import Raster
from ...patterns.windows import with_unit
from ..labels import format_pvalue, number, percent
from ..references import Bibliography
from ..scenes.layers import PointLayer, RasterLayer, layers_of
from .account import Account, account_of

_CAPTION = "The fitted intensity, under the points."


def _pvalue(value: float, alpha: float) -> str:
    """Student's t is an approximation, which does not hold far into its tails."""
    least = min(0.001, alpha)
    return f"< {number(least)}" if value < least else f"= {format_pvalue(value, alpha, 2)}"


def _claim(fit: TrendFit, term: str, row: Any, alpha: float) -> str:
    figures = (
        f"{number(row.estimate)}, {percent(1 - alpha)} interval {number(row.low, 3)} to "
        f"{number(row.high, 3)}, p {_pvalue(row.pvalue, alpha)}"
    )
    is_clear, is_up = row.pvalue <= alpha, row.estimate > 0
    for name, baseline in fit.baselines:
        if term.startswith(f"{name}[") and term not in dict(fit.arguments["covariates"]):
            how = ("higher" if is_up else "lower") if is_clear else "not clearly different"
            where = f"where {name} is {term[len(name) + 1 : -1]} than where it is {baseline}"
            return f"is {how} {where} ({figures})"
    how = ("rises" if is_up else "falls") if is_clear else "shows no clear change"
    return f"{how} with {term} ({figures})"


def _verdict(fit: TrendFit, alpha: float) -> str:
    rows = list(fit.to_frame(alpha).iloc[1:].itertuples())
    first, *others = (_claim(fit, str(row.term), row, alpha) for row in rows)
    sentences = [f"Allowing for clusters, the intensity {first}.", *(f"It {x}." for x in others)]
    held = ", with the other covariates held fixed" * (len(fit.arguments["covariates"]) > 1)
    sentences.append(f"The figures are changes in log intensity{held}.")
    return " ".join(sentences + ["The p-values are not adjusted for their number."] * bool(others))


def _source(name: str, covariate: Any, unit: str | None) -> str:
    if isinstance(covariate, str):
        return f"{name} (the {covariate} coordinate)"
    if not isinstance(covariate, Raster):
        return f"{name} (a function of the coordinates)"
    width, height = (number(lines[1] - lines[0]) for lines in covariate.lines)
    return f"{name} (a raster with cells of {with_unit(f'{width} × {height}', unit)})"


def _method(fit: TrendFit, alpha: float, book: Bibliography) -> list[str]:
    unit = fit.pattern.unit
    *others, last = (_source(name, each, unit) for name, each in fit.arguments["covariates"])
    sources = f"{', '.join(others)}{' and ' * bool(others)}{last}"
    sandwich = book.cite("the sandwich estimator", ["Waagepetersen 2007"])
    contrast = book.cite("minimum contrast", ["Diggle and Gratton 1984"])
    k = book.cite("inhomogeneous K function", ["Baddeley, Møller and Waagepetersen 2000"])
    return [
        f"We modeled the log intensity as linear in {sources}, and maximized the Poisson "
        "likelihood.",
        *(f"The classes of {name} were compared with {listing([first])}."
          for name, first in fit.baselines),
        f"Standard errors allow for clustering by {sandwich}, with a Thomas process (κ = "
        f"{number(fit.kappa)}, σ = {with_unit(number(fit.sigma), unit)}) fitted by {contrast} to "
        f"the {k}.",
        f"The {percent(1 - alpha)} intervals and the p-values use Student's t with "
        f"{fit.df:,.0f} degrees of freedom: the estimated number of clusters, at most that of the "
        "points, less the number of coefficients.",
    ]  # fmt: skip


@account_of.register
def _(fit: TrendFit, alpha: float, book: Bibliography) -> Account:
    interval = f"{percent(1 - alpha)} interval"
    table = [["Term", "Estimate", "Robust SE", interval, "p", "SE if independent"]]
    for term, row in fit.to_frame(alpha).set_index("term").iterrows():
        table.append([
            str(term), number(row.estimate), number(row.robust_se, 3),
            f"{number(row.low, 3)} to {number(row.high, 3)}",
            _pvalue(row.pvalue, alpha).removeprefix("= "), number(row.se, 3),
        ])  # fmt: skip
    words = _verdict(fit, alpha), _method(fit, alpha, book)
    return Account("Trend in covariates", *words, _CAPTION, table)


@layers_of.register
def _(fit: TrendFit) -> list[RasterLayer | PointLayer]:
    from scipy.ndimage import distance_transform_edt

    intensity, unit = fit.intensity, fit.pattern.unit
    mesh, (xmin, ymin, xmax, ymax) = intensity._design.mesh, intensity.window.bounds
    nearest = distance_transform_edt(~mesh.is_used, None, False, True)  # or the edge would fade
    table = mesh.table(intensity._on_mesh)[tuple(nearest)]
    columns, rows = (
        np.searchsorted(lines[1:-1], np.linspace(lines[0], lines[-1], 1201)[1::2])
        for lines in mesh.lines
    )
    label = f"Fitted points per {f'{unit}²' if unit and unit.isalpha() else 'unit area'}"
    values, extent = table[np.ix_(rows, columns)], (xmin, xmax, ymin, ymax)
    return [RasterLayer(values, extent, label=label, limits=(0, values.max()))]
