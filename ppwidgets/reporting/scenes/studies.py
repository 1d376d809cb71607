"""Power tables and annealing paths."""

from typing import Any

import numpy as np
import pandas as pd

from ..._base.errors import InputError, listing, unknown
from ...inference.studies.annealing import Annealing
from ..labels import number, percent, with_unit_label
from .scene import Scene, axis, layer, scene

POWER_COLUMNS = ("summary", "test", "r_max", "alpha", "power", "standard_error")
_SETTINGS = (
    "model", "null", "summary", "test", "alternative", "reference", "studentize", "r_min", "alpha",
    "nsim",
)  # fmt: skip
_OUTCOMES = (
    "r_max", "power", "standard_error", "replicates", "untested", "troubled_fits", "is_reliable",
)  # fmt: skip


def _series_name(settings: dict[str, Any]) -> str:
    words = {
        "test": lambda kind: kind if kind == "pointwise" else kind.upper(),
        "reference": lambda reference: f"against the {reference}",
        "studentize": lambda studentize: "studentized" if studentize else "plain",
        "r_min": lambda start: f"from {number(start)}",
        "alpha": lambda alpha: f"α = {number(alpha)}",
        "nsim": lambda nsim: f"{nsim:,} simulations",
    }
    return ", ".join(
        words[name](value) if name in words else str(value) if name in _SETTINGS
        else f"{name} = {value}"
        for name, value in settings.items()
    )  # fmt: skip


def _power_series(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """The rows of each line, named by the columns that tell lines apart, users' own included."""
    table = table.copy()
    if "r_min" in table:  # a pointwise test starts where it ends
        starts = table["r_min"][table["test"] != "pointwise"]
        table.loc[table["test"] == "pointwise", "r_min"] = starts.min() if len(starts) else 0.0
    own = [name for name in table if name not in _SETTINGS + _OUTCOMES]
    names = [name for name in _SETTINGS if name in table and table[name].nunique() > 1]
    names = [name for name in _SETTINGS if name in (*names, "summary", "test")]
    for name in own:
        if table.duplicated([*names, "r_max"]).any() and table[name].nunique() > 1:
            names.append(name)  # type: ignore[arg-type]
    groups = table.groupby(names, sort=False, dropna=False)
    return [(_series_name(dict(zip(names, key, strict=True))), rows) for key, rows in groups]


def power_scene(table: pd.DataFrame, label: str | None) -> Scene:
    """Power against the range (Baddeley et al. 2014, Fig. 6), or one row for each test."""
    if missing := [name for name in POWER_COLUMNS if name not in table]:
        raise InputError(
            f"The only table that can be plotted is that of ppw.power; this one lacks "
            f"{listing(missing)}. For points, make a pattern with ppw.read(table, window)."
        )
    if table.empty:
        raise InputError("The power table has no rows. Check the selection that made it.")
    series, levels, layers = _power_series(table), sorted(set(table["alpha"])), []
    by_range = any(len(rows) > 1 for _, rows in series)
    for place, (name, rows) in enumerate(series):
        r, power, error = rows.sort_values("r_max")[["r_max", "power", "standard_error"]].T.values
        lower, upper, words = power - error, power + error, f"{label}: {name}" if label else name
        if by_range:
            layers.append(layer("band", f"{name} error", "marked", x=r, lower=lower, upper=upper))
            layers.append(layer("line", name, "marked", label=words, x=r, y=power))
        else:
            layers.append(
                layer("line", f"{name} error", "error", x=[*lower, *upper], y=[place] * 2)
            )
            layers.append(layer("points", name, "error", x=power, y=[place]))
    ends = table["r_max"].min(), table["r_max"].max()
    layers += [
        layer("line", "level", "reference", x=ends, y=[level] * 2)
        if by_range
        else layer("rule", "level", "reference", x=[level])
        for level in levels
    ]
    layers[-1]["caption"] = f"Level of the test ({', '.join(map(percent, levels))})"
    rate = axis("Rejection rate ± 1 standard error", (0, 1.02))
    if by_range:
        x = axis(with_unit_label("Upper end of the range tested", table.attrs.get("unit")))
        return scene("Power against the range tested.", x, rate, layers, legend="beside")
    tests = axis("", names=[name for name, _ in series]) | {"domain": [len(series) - 0.5, -1.2]}
    return scene("The power of each test.", rate, tests, layers, legend="corner")


def annealing_scene(annealing: Annealing, by: Any) -> Scene:
    """Each model's rank against the step or a parameter, or as a color in the plane of two."""
    path, model, worst = annealing.path, annealing.model, annealing.nsim + 1
    is_plane = isinstance(by, tuple | list)
    if is_plane and len(by) != 2:
        raise InputError(f"by must be one parameter or a pair of them, not {by!r}.")
    names = by if is_plane else (by if isinstance(by, str) else "step", "rank")
    for name in names:
        if name not in path:
            raise unknown("column of the path", name, path.columns)
    x, y = (path[name].to_numpy(dtype=float) for name in names)
    taken = path["accepted"].to_numpy(dtype=bool)
    fitted = [name for name in model.parameters() if name in path]
    best = np.flatnonzero(path[fitted].eq([getattr(model, name) for name in fitted]).all(axis=1))
    words = f"Best model (rank {annealing.rank:,})"
    star = layer("points", "best", "best", label=words, x=x[best[:1]], y=y[best[:1]])
    description = f"The models tried: {names[1]} against {names[0]}."
    if is_plane:
        colors: dict[str, Any] = {
            "z": path["rank"],
            "limits": (1, worst),
            "readout": "Rank of the data (1 is best)",
        }
        moves = layer("line", "moves", "moves", label="Accepted moves", x=x[taken], y=y[taken])
        layers = [moves, layer("dots", "models", "rank", x=x, y=y, **colors), star]
        across, up = (axis(n, log=0 < 10 * path[n].min() < path[n].max()) for n in names)
        return scene(description, across, up, layers, legend="below")
    kind, x_label = ("line", "Step") if names[0] == "step" else ("points", names[0])
    layers = [
        layer(kind, "moves", "steps", label="Accepted", x=x[taken], y=y[taken]),
        layer("points", "refusals", "refused", label="Not accepted", x=x[~taken], y=y[~taken]),
        star,
    ]
    words = f"Rank of the data (1 is best, of {worst:,})"
    up = axis(words, (-0.04 * worst, 1.04 * worst), is_whole=True)
    return scene(description, axis(x_label), up, layers, legend="top")
