"""The library's messages, reworded for a terminal."""

import re
import shlex

_FLAGS = {
    name: "--" + name.replace("_", "-")
    for name in (
        "window", "x", "y", "outside", "missing", "sheet", "layer", "unit", "crs", "window_crs",
        "window_layer", "encoding", "separator", "decimal", "header", "by", "at", "nsim", "alpha",
        "reference", "alternative", "correction", "rmax", "workers",
    )
} | {"interval": "--range", "rng": "--seed"}  # fmt: skip

_PHRASES = {
    r"use pattern\.drop_duplicates\(\)": "add --drop-duplicates",
    r"Pass marks= to Pattern, or read": "Read",
    r"Open data files with ppw\.read": "Check the file",
    r"(?:a )?ppw\.Rectangle\(xmin, xmax, ymin, ymax\)": "--window XMIN XMAX YMIN YMAX",
    r"interval=\(start, end\)": "--range START END",
    r"\bheader=False": "--header none",
    r"\b(nsim|alpha) = ": r"\1=",
    r"^(nsim|alpha|workers|rmax|at|interval|rng) (must|can)\b": r"\1= \2",
    r"simulate with another r\b": "change --rmax",
    r"\b(?:a finer|another) r\b": "more --distances",
    r"Give r as a list, such as numpy\.linspace\(0, 25, 101\), of": "Give a --fit-range of",
    r", and use pattern\.rescale for another unit": "",
    r"with ppw\.read\b": "by its path",
    r"ppw\.adjusted_test": "--adjust",
    r"An adjusted test avoids": "An adjusted test (--adjust) avoids",
    r"\bppw\.(?=[A-Z])": "",
}
_QUOTED = r"""(?<!\w)(?:'[^']*'|"[^"]*")"""
_KEYWORD = re.compile(
    rf"{_QUOTED}|\b[A-Z]\w*\([^()]*\)"  # users' text, and calls such as K(correction='none'), stay
    rf"|(?<![\w-])(?P<name>{'|'.join(_FLAGS)})=(?P<value>{_QUOTED}|-?\d+(?:\.\d+)?)?"
)


def _flag(match: re.Match[str]) -> str:
    if match["name"] is None:
        return match[0]
    value = match["value"] or ""
    value = shlex.quote(value[1:-1]) if value[:1] in ("'", '"') else value
    return f"{_FLAGS[match['name']]} {value}".rstrip()


def in_flags(message: str) -> str:
    """The message with flags in place of Python's keywords.

    Examples
    --------
    >>> in_flags("Enlarge the window, or give outside='drop'. Use nsim = 19 or more.")
    'Enlarge the window, or give --outside drop. Use --nsim 19 or more.'
    """
    for pattern, words in _PHRASES.items():
        message = re.sub(pattern, words, message)
    return _KEYWORD.sub(_flag, message)


def one_line(text: str) -> str:
    """Users' text can neither break the line nor steer the terminal."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
