"""The errors of reading, and how they name rows."""

from collections.abc import Iterable, Sequence
from typing import Any

from ..._base.errors import InputError, listing
from ..._base.notes import Message, Note, naming


class OptionNeeded(InputError):
    """An error that an option of `read` cures, so that a widget or a command can offer it.

    Attributes
    ----------
    option : str
        The keyword of `read`. ``"x"`` stands for x and y. `options` has those that the text names.
    choices : tuple
        Values that it could take; for ``"x"``, (x, y) pairs. May be empty.
    rows : tuple
        The rows at fault, numbered as in the file.
    cause : Message
        The message without its `cure`, for a caller to whom that option is of no use. A `cure` of
        plain text is read by `naming`, so one that quotes the user must be a `Message`.
    """

    def __init__(
        self,
        message: str,
        option: str = "",
        choices: Iterable[Any] = (),
        rows: Iterable[Any] = (),
        *,
        cure: str = "",
    ) -> None:
        self.cause = Message(message)
        cure = cure if isinstance(cure, Message) else naming(option, cure)
        super().__init__(Message(message, " ", cure) if cure else self.cause)
        self.option, self.choices, self.rows = option, tuple(choices), tuple(rows)


class NoTable(InputError):
    """A file, or a part of one, holds nothing that could be points."""


def name_rows(labels: Sequence[Any], word: str = "row") -> str:
    """Rows for a message: 'row 4', 'rows 4, 9'."""
    plural = "s" if len(labels) > 1 and word != "index" else ""
    return f"{word}{plural} {listing(labels, 20)}"


def dropped_note(text: str, what: str) -> Note:
    """A note on rows that were left out. `what` is for the methods, as in '3 points outside'."""
    return Note(text, code="dropped", values={"what": what})


def damaged(what: str, error: BaseException) -> InputError:
    """The error for a file that its format's library rejects."""
    cause = " ".join(str(error).split())[:200] or type(error).__name__
    return InputError(
        f"The {what} is damaged or cut short ({cause}). Save it again, or export it as CSV."
    )
