"""The errors of reading, and how they name rows."""

from collections.abc import Iterable, Sequence
from typing import Any

from .._base.errors import InputError, listing


class OptionNeeded(InputError):
    """An error that an option of `read` cures, so that a widget or a command can offer it.

    Attributes
    ----------
    option : str
        The keyword of `read`. The message spells it ``option=``. ``"x"`` stands for x and y.
    choices : tuple
        Values that it could take; for ``"x"``, (x, y) pairs. May be empty.
    rows : tuple
        The rows at fault, numbered as in the file.
    """

    def __init__(
        self, message: str, option: str = "", choices: Iterable[Any] = (), rows: Iterable[Any] = ()
    ) -> None:
        super().__init__(message)
        self.option, self.choices, self.rows = option, tuple(choices), tuple(rows)


class NoTable(InputError):
    """A file, or a part of one, holds nothing that could be points."""


def name_rows(labels: Sequence[Any], word: str = "row") -> str:
    """Rows for a message: 'row 4', 'rows 4, 9'."""
    plural = "s" if len(labels) > 1 and word != "index" else ""
    return f"{word}{plural} {listing(labels, 20)}"


def damaged(what: str, error: BaseException) -> InputError:
    """The error for a file that its format's library rejects."""
    cause = " ".join(str(error).split())[:200] or type(error).__name__
    return InputError(
        f"The {what} is damaged or cut short ({cause}). Save it again, or export it as CSV."
    )
