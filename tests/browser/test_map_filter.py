"""The map's filter and legend."""

import pytest
from playwright.sync_api import expect

from tests.browser.checks import unexplained_controls
from tests.browser.editors import IN_EXPLORER, STAND, forest, open_editor


def test_filter_by_type_and_by_size(lab):
    editor = open_editor(lab, STAND)
    kept = "editor.value.marks.dbh.tolist()"
    editor.tool("Filter")
    editor.tool("ash (1)")
    assert lab.evaluate(kept) == [10.5, 20, 40]
    expect(editor.button("ash (1)")).to_have_attribute("aria-pressed", "false")
    editor.field("Smallest size").fill("20")
    editor.press("Enter")
    assert lab.evaluate(kept) == [20, 40]
    expect(editor.status).to_contain_text("2 of 4 points")

    track = editor.field("Largest size slider").bounding_box()
    right, middle = track["x"] + track["width"] - 6, track["y"] + track["height"] / 2
    editor.mouse.move(right, middle)
    editor.mouse.down()
    editor.mouse.move(right - track["width"] / 4, middle, steps=4)
    editor.release()
    assert lab.evaluate(kept) == [20]

    editor.tool("Keep all")
    editor.button("ash (1)").click(modifiers=["Shift"])
    editor.settle()
    assert lab.evaluate(kept) == [30]
    assert lab.evaluate("len(editor.pattern)") == 4


def test_a_long_legend_shows_whole_rows_and_the_types_in_use_first(lab):
    marks = "[f'Tetragastris {k:02}' for k in range(40)] * 5"
    editor = open_editor(
        lab, f"ppw.CSR(200).simulate(ppw.Rectangle(0, 90, 0, 9), 1).replace(marks={marks})"
    )
    entries, box = (
        editor.root.locator("button.ppw-map-entry"),
        editor.root.locator(".ppw-map-entries"),
    )
    entries.last.click(modifiers=["Shift"])
    expect(entries.first).to_have_attribute("aria-pressed", "false")
    expect(entries.last).to_be_in_viewport(ratio=0.9)
    assert box.bounding_box()["height"] % entries.last.bounding_box()["height"] == 0
    editor.tool("Move")
    lab.execute("editor._adopt(editor._draft.filtered(range(38), editor._draft.size_range))")
    expect(entries.first).to_contain_text("Tetragastris 38")
    expect(entries.nth(1)).to_be_in_viewport(ratio=0.9)


def test_the_mouse_alone_filters_on_three_columns_and_lifts_one(lab):
    editor = open_editor(lab, forest(), IN_EXPLORER)
    editor.tool("Filter")
    for column, name in (("species", "Quercus species 12"), ("status", "live")):
        editor.field("Filter by").select_option(column)
        editor.root.get_by_role("checkbox", name=name).click()
    editor.field("Filter by").select_option("dbh")
    track = editor.field("Smallest size slider").bounding_box()
    left, middle = track["x"] + 6.5, track["y"] + track["height"] / 2
    editor.mouse.move(left, middle)
    editor.mouse.down()
    editor.mouse.move(left + (track["width"] - 13) * 10 / 65, middle, steps=3)
    editor.release()
    editor.field("Types").select_option("status")
    editor.field("Sizes").select_option(label="None")
    editor.settle()
    oaks = [k for k in range(40, 260) if k % 13 == 12]
    assert lab.evaluate("editor.value.marks.dbh.tolist()") == [k / 4 for k in oaks if k % 3]
    chips = ["species = Quercus species 12", "status = live", "dbh ≥ 10"]
    expect(editor.root.locator(".ppw-map-chip")).to_have_text(chips)
    assert unexplained_controls(editor.root) == []
    editor.tool("Lift status = live")
    expect(editor.status).to_contain_text(f"{len(oaks)} of 260")


@pytest.mark.parametrize("width", [100, 200])
def test_the_legend_shows_13_species_and_reaches_40(lab, width):
    editor = open_editor(lab, forest(width), IN_EXPLORER)
    entries = editor.root.locator("button.ppw-map-entry")
    for k in range(13):
        expect(entries.nth(k)).to_be_in_viewport(ratio=0.9)
    assert len({shape.get_attribute("points") for shape in entries.locator("polygon").all()}) == 13
    lab.execute(f"editor.value = {forest(width, 40)}")
    more = editor.root.get_by_role("button", name="more ▾")
    expect(more).to_be_visible()
    expect(entries.last).not_to_be_in_viewport()
    for _ in range(4):
        if more.is_visible():
            more.click()
            editor.settle()
    expect(entries.last).to_be_in_viewport(ratio=0.9)


def test_long_names_wrap_and_no_row_is_cut_by_the_button_for_more(lab):
    names = "['Liriodendron tulipifera', *'abcdefghijkl'] * 2"
    stand = f"ppw.CSR(26).simulate(ppw.Rectangle(0, 100, 0, 80), 1).replace(marks={names})"
    editor = open_editor(lab, stand, IN_EXPLORER)
    name = editor.root.get_by_text("Liriodendron tulipifera").locator("visible=true")
    assert name.evaluate("(name) => name.scrollWidth <= name.clientWidth")
    lab.execute("editor.height = 300")
    editor.tool("Filter")
    more = editor.root.get_by_role("button", name="more ▾")
    edge = more.bounding_box()["y"]
    for row in editor.root.locator(".ppw-map-checklist label").all():
        box = row.bounding_box()
        expect(row).to_have_css("opacity", "1" if box["y"] + box["height"] <= edge + 2 else "0")
