"""The sentences of a methods paragraph that describe the data."""

from .._base.errors import counted, listing
from .._base.notes import Note, find_note
from ..patterns import Pattern, PatternSet
from ..patterns.subsets import (
    EDIT_CODES,
    SUBSET_CODES,
    Selection,
    edit_words,
    members_subset_words,
    subset_words,
)
from .labels import number
from .references import Bibliography


def _omissions(notes: tuple[Note, ...]) -> list[str]:
    """What was chosen, pooled, dropped and merged in the file, without the row numbers."""
    dropped = [n.values["what"] for n in notes if n.code == "dropped" and "what" in n.values]
    chosen = [n.values["what"] for n in notes if n.code == "rows-selected" and "what" in n.values]
    pooled = [str(n.values.get("column")) for n in notes if n.code == "pooled"]
    return [
        f"{start} {' and '.join(items)}."
        for start, items in (
            ("From the table we took", chosen),
            ("We pooled the rows of every", pooled),
            ("Before the analysis we left out", dropped),
        )
        if items
    ] + [note for note in notes if note.code == "labels-merged"]


def data_title(pattern: Pattern | PatternSet) -> str:
    """'longleaf (271 of 584, dbh ≥ 30)', or as much of that as there is to say."""
    name, history = pattern.name, pattern._history
    return f"{name} ({history})" if name and history else name or history


def set_words(patterns: PatternSet) -> str:
    """'31 patterns of 2 to 106 points (1,400 in all), each in a 1 × 1 rectangle'."""
    counts, unit = [len(each) for each in patterns.values()], patterns.unit
    windows = [each.window for each in patterns.values()]
    span = " to ".join(dict.fromkeys(f"{n:,}" for n in (min(counts), max(counts))))
    words = f"{counted(len(counts), 'pattern')} of {span} points ({sum(counts):,} in all)"
    if len(shapes := {window.describe(unit) for window in windows}) == 1:
        return f"{words}, each in a {shapes.pop()}"
    areas = [window.area for window in windows]
    span = " to ".join(dict.fromkeys(number(area, 3) for area in (min(areas), max(areas))))
    square = f" {unit}²" if unit and unit.isalpha() else f" ({unit})²" if unit else ""
    return f"{words}, in windows with areas of {span}{square}"


def _set_sentences(patterns: PatternSet, book: Bibliography) -> list[str]:
    members = list(patterns.values())

    def having(*codes: str) -> list[Note]:
        found = ([note for note in each._notes if note.code in codes] for each in members)
        return [notes[0] for notes in found if notes]

    duplicates = sum(each.duplicate_count for each in members)
    kept = f", keeping {counted(duplicates, 'duplicate')}" if duplicates else ""
    sentences = [f"We analyzed {set_words(patterns)}{kept}.", *_omissions(patterns._notes)]
    if estimated := having("window-estimated"):
        values = estimated[0].values
        keys = ["Ripley and Rasson 1977"] * ("hull_share" in values)
        sentences.append(
            f"In {counted(len(estimated), 'pattern')} the window was not surveyed: it is the "
            f"points' {book.cite(values.get('estimate', 'outline'), keys)}."
        )
    chosen = members_subset_words(each._notes for each in members)
    for codes, what, detail in (
        (["dropped"], "Rows or points were left out of", ""),
        (SUBSET_CODES, "Only selected points were used in", f" ({chosen})" * chosen[:1].isdigit()),
        (EDIT_CODES, "Edits were made by hand in", ""),
    ):
        if count := len(having(*codes)):
            sentences.append(f"{what} {counted(count, 'pattern')}{detail}.")
    if patterns.failed:
        sentences.append(f"From the source, {listing(patterns.failed)} could not be read.")
    return sentences


def data_sentences(pattern: Pattern | PatternSet, book: Bibliography) -> list[str]:
    """The points, their window, and what was done to them before the analysis."""
    if isinstance(pattern, PatternSet):
        return _set_sentences(pattern, book)
    data = (
        f"We analyzed {counted(len(pattern), 'point')} in a {pattern.window.describe(pattern.unit)}"
    )
    if pattern.duplicate_count:
        data += f", keeping {counted(pattern.duplicate_count, 'duplicate')}"
    if note := find_note(pattern.notes, "window-estimated"):
        estimate = note.values.get("estimate", "outline")
        keys = ["Ripley and Rasson 1977"] * ("hull_share" in note.values)
        data += f". This window was not surveyed: it is the points' {book.cite(estimate, keys)}"
    sentences = [f"{data}.", *_omissions(pattern._notes)]
    if chosen := [note for note in pattern._notes if note.code in ("subset", "filtered")]:
        if all(map(Selection.of, (n for n in pattern._notes if n.code in SUBSET_CODES))):
            words = subset_words(pattern._notes, len(pattern))
            sentences.append(f"The points are a subset of the data ({words}).")
        else:
            sentences += chosen
    if edits := edit_words(pattern._notes):
        sentences.append(f"The data were changed on the map ({edits}).")
    return sentences
