"""What a saved analysis records of an adjusted test that gave its verdict."""

from typing import Any, NamedTuple

from .._base.notes import Note
from ..inference.testing.criteria import checked_count

EXPLORER_NOTE = Note(
    "This is the plain test, but the file was saved with the Explorer's adjusted test on, whose "
    "p-value differs. To repeat that test, open the file in the Explorer.",
    code="plain-test",
)


class SavedAdjustment(NamedTuple):
    """The p-value, and the --adjust, --null and --fit-range of ``ppwidgets analyze`` behind it."""

    pvalue: float
    nsim: int
    null_flag: str | None
    fit_range_flag: str | None

    @classmethod
    def from_data(cls, row: dict[str, Any]) -> "SavedAdjustment":
        flags = row["null_flag"], row["fit_range_flag"]
        if not all(isinstance(flag, str | None) for flag in flags):
            raise ValueError("the flags of its adjusted test are not text")
        return cls(float(row["pvalue"]), checked_count("nsim", row["nsim"]), *flags)

    @property
    def note(self) -> str:
        """For whoever reopens the file to the plain test."""
        return Note(
            "This is the plain test, but the file's verdict came from the adjusted test, with "
            f"p = {self.pvalue:.6g}. To repeat that test, run 'ppwidgets analyze' on the file, "
            "with no flags.",
            code="plain-test",
        )
