"""What must hold for any widget on a page."""

from playwright.sync_api import expect

MARKUP = '<img src=x class="planted">=1+1 &amp; $a$'

_UNEXPLAINED = """(root) => {
  const frame = root.getBoundingClientRect();
  const controls = [...root.querySelectorAll("button, input, select, textarea")];
  return controls.filter((node) => node.checkVisibility()).flatMap((node) => {
    const words = node.ariaLabel || node.labels[0]?.textContent || node.textContent;
    const { left, right } = node.getBoundingClientRect();
    const faults = {
      "has no words": !/\\p{L}/u.test(words),
      "has no tooltip": !root.contains(node.closest('[title]:not([title=""])')),
      "is cut off": left < frame.left - 1 || right > frame.right + 1,
    };
    return Object.keys(faults).filter((fault) => faults[fault])
      .map((fault) => `${words || node.outerHTML} ${fault}`);
  });
}"""


def unexplained_controls(widget):
    """The visible controls that lack words or a tooltip, or that stick out of the widget."""
    return widget.evaluate(_UNEXPLAINED)


def assert_markup_is_text(widget):
    expect(widget).to_contain_text(MARKUP)
    assert widget.page.locator(".planted").count() == 0
