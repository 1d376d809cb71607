"""What to say of the tests that were tried on the same data, which an analysis has in its view."""

from collections.abc import Mapping
from typing import Any

from .._base.notes import Note
from .labels import format_pvalue

_FIELDS = {"key": str, "words": str, "pvalue": float}
_MOST_LISTED = 50


def tried_in(view: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The record, in the order tried. What is damaged is passed over."""
    record = view.get("tried")
    return [
        {name: each[name] for name in _FIELDS}
        for each in (record if isinstance(record, list | tuple) else ())
        if isinstance(each, Mapping)
        and all(isinstance(each.get(name), kind) for name, kind in _FIELDS.items())
        and 0 < each["pvalue"] <= 1
    ]


def tried_notes(view: Mapping[str, Any], listed: bool = True) -> list[Note]:
    """One note if there were several tests. Bonferroni's factor is more if a drag showed more."""
    if (count := len(tried := tried_in(view))) < 2:
        return []
    text = (
        f"{count:,} tests were tried on these data, so the best p-value is too small. Report the "
        f"planned test, or multiply p by at least {count:,}."
    )
    if listed:
        rows = [
            f"({k}) {each['words']}, p = {format_pvalue(each['pvalue'])}"
            for k, each in enumerate(tried[:_MOST_LISTED], 1)
        ]
        rest = f"; and {count - len(rows):,} more" * (count > len(rows))
        text += f" They were: {'; '.join(rows)}{rest}."
    return [Note(text, code="tests-tried", values={"tests": tried})]


def tried_sentences(view: Mapping[str, Any]) -> list[str]:
    """For the methods paragraph: one sentence if there were several tests."""
    count = len(tried_in(view))
    return [
        f"We tried at least {count:,} tests of these data, counting ranges and subsets, and "
        "the p-value is not adjusted for that."
    ] * (count > 1)
