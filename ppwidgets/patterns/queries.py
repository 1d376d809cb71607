"""Conditions that users write as text: their value, and their words."""

import re
from collections.abc import Mapping
from types import FrameType
from typing import Any

import numpy as np
import pandas as pd

from .._base.arrays import Bools
from .._base.errors import InputError, listing

SIGNS = {">=": "≥", "<=": "≤", "==": "=", "!=": "≠", "&": "and", "|": "or"}
_TOKEN = re.compile(
    r"""\s*(?P<sign>[<>=!]=|[<>&|])\s*|(?P<quoted>'[^']*'|"[^"]*"|`[^`]*`)"""
    r"|@(?P<variable>\w+)(?![\w.\[(])"
)


def callers_variables(here: FrameType | None) -> dict[str, Any]:
    caller = here.f_back if here else None
    return {**caller.f_globals, **caller.f_locals} if caller else {}


def evaluated(
    table: pd.DataFrame, condition: str, variables: dict[str, Any], row: str = "point",
    example: str = "sp == 'TD'",
) -> Bools:  # fmt: skip
    """Whether each row meets the condition, in which ``@name`` is one of the variables."""
    if not isinstance(condition, str):
        other = ", or use pattern[mask]" if row == "point" else ""
        raise InputError(f'Give the condition as text, as in "{example}"{other}.')
    try:
        mask = table.eval(condition, local_dict=variables, engine="python")
    except (NameError, SyntaxError, TypeError, ValueError, KeyError, AttributeError,
            NotImplementedError) as error:  # fmt: skip
        raise InputError(
            f"Cannot evaluate {condition!r}: {error}. The columns are "
            f'{listing(table.columns)}, and text needs quotes, as in "{example}".'
        ) from error
    if not isinstance(mask, pd.Series) or mask.dtype.kind != "b":
        raise InputError(f"{condition!r} is not true or false for each {row}. Compare with ==.")
    return mask.to_numpy(dtype=bool, na_value=False)


def condition_words(condition: str, variables: Mapping[str, Any]) -> str:
    """A query as a reader would write it, with the values of its variables.

    >>> condition_words("sp == 'oak' & dbh>=@least", {"least": 30})
    'sp = oak and dbh ≥ 30'
    """

    def spelled(match: re.Match[str]) -> str:
        if sign := match["sign"]:
            return f" {SIGNS.get(sign, sign)} "
        if quoted := match["quoted"]:
            is_plain = re.fullmatch(r"[^\W\d][\w.-]*", quoted[1:-1]) or quoted[0] == "`"
            return quoted[1:-1] if is_plain else quoted
        value = variables.get(match["variable"])
        if isinstance(value, list | tuple | set | np.ndarray) and getattr(value, "ndim", 1) == 1:
            items = sorted(value, key=str) if isinstance(value, set) else list(value)
            return f"[{listing(items)}]"
        return str(value) if np.isscalar(value) else match[0]

    return " ".join(_TOKEN.sub(spelled, condition).split())
