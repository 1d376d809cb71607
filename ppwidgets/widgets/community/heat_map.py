"""The matrix itself: types on the diagonal, and pairs off it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import traitlets

from ...inference import Screen
from ...patterns.windows import real_unit, with_unit
from ...reporting.labels import format_pvalue, number
from ..base import View, script, styles
from .screening import Screens

MOST_SHOWN = 150  # a browser is slow with more cells than this makes


def _shown_types(screens: Screens, is_brief: bool) -> list[int]:
    """Their places, in order. Those in a significant pair are the last to be dropped."""
    is_linked = np.zeros(len(screens.done[0].types), dtype=bool)
    if pairs := screens.pairs:
        is_linked[np.array(pairs.indices)[:, pairs.significant]] = True
    most = min(MOST_SHOWN, int(is_linked.sum())) if is_brief and is_linked.any() else MOST_SHOWN
    return sorted(np.argsort(~is_linked, kind="stable")[:most].tolist())


def _cells(screen: Screen, places: dict[int, int]) -> list[list[Any]]:
    """In the order of `Cell` in heat_map.js."""
    table, rows, columns = screen.to_frame(), screen.indices[0], screen.indices[-1]
    kept = np.isin(rows, list(places)) & np.isin(columns, list(places))
    values = (
        rows, columns, table.score, screen.significant, screen.trends, screen.adjusted_pvalues,
        table.ratio, table.r * real_unit(screen.pattern.unit)[0],
    )  # fmt: skip
    return [
        [places[i], places[j], round(score, 2), is_found, trend, format_pvalue(p, screen.alpha),
         number(ratio, 3) if np.isfinite(ratio) else "", number(r, 3)]
        for i, j, score, is_found, trend, p, ratio, r in zip(
            *(np.asarray(column)[kept].tolist() for column in values), strict=True
        )
    ]  # fmt: skip


class HeatMap(View):
    """`on_pick` gets one type or two, when their cell is clicked."""

    _esm = script("community/heat_map.js")
    _css = styles("community/community.css")

    content = traitlets.Dict().tag(sync=True)
    picked: Any = traitlets.List().tag(sync=True)

    def __init__(self, on_pick: Callable[..., object]) -> None:
        super().__init__()
        self.types: list[Any] = []
        self._turn, self._on_pick = 0, on_pick
        self.on_msg(lambda _, sent, buffers: self._receive(sent))

    def _receive(self, sent: dict[str, Any]) -> None:
        if sent.get("turn") == self._turn:  # or the click was on an earlier matrix
            self._on_pick(*(self.types[k] for k in dict.fromkeys(sent["cell"])))

    def mark(self, labels: tuple[Any, ...]) -> None:
        is_shown = labels and all(label in self.types for label in labels)
        self.picked = [self.types.index(labels[k]) for k in (0, -1)] if is_shown else []

    def show(self, screens: Screens, is_brief: bool) -> None:
        self._turn += 1
        if not screens.done:
            self.types, self.content = [], {}
            return
        first, shown = screens.done[0], _shown_types(screens, is_brief)
        places = {k: place for place, k in enumerate(shown)}
        self.types = [first.types[k] for k in shown]
        self.content = {
            "turn": self._turn,
            "names": [str(label) for label in self.types],
            "counts": first.counts[shown].tolist(),
            "alpha": number(first.alpha),
            "unit": with_unit("", real_unit(first.pattern.unit)[1]),
            "cells": [cell for screen in screens.done for cell in _cells(screen, places)],
        }
