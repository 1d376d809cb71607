// @ts-check
// A list that scrolls, with a button that says how much is out of sight: many systems hide scroll bars.

import { button, element } from "../base/dom.js";

/** @param {HTMLElement} list @param {AbortSignal} signal */
export function withMore(list, signal) {
  const fits = () => list.scrollHeight <= list.clientHeight + 2;
  function below() {
    const { bottom } = list.getBoundingClientRect();
    return [...list.children].filter((entry) => entry.getBoundingClientRect().bottom > bottom + 2);
  }
  /** @param {Event} event */
  function turnPage(event) {
    event.stopPropagation(); // a click on a thumbnail selects it
    const [next] = below();
    list.scrollTop = next ? list.scrollTop + next.getBoundingClientRect().top - list.getBoundingClientRect().top : 0;
  }
  const more = button("More", "Scroll the list", turnPage, { className: "ppw-map-more", hidden: true });
  function update() {
    const { scrollTop } = list;
    more.hidden = true; // the list may fit in the button's room
    list.classList.remove("ppw-map-wrapped");
    const fitsUnwrapped = fits();
    list.classList.add("ppw-map-wrapped"); // long names take a second line, unless that alone makes the list scroll
    if (fitsUnwrapped && !fits()) list.classList.remove("ppw-map-wrapped");
    more.hidden = fits();
    list.scrollTop = scrollTop;
    relabel();
  }
  function relabel() {
    const rest = new Set(below());
    more.textContent = rest.size ? `${rest.size} more ▾` : "To top ▴";
    for (const entry of list.children) entry.classList.toggle("ppw-map-below", rest.has(entry));
  }
  const node = element("div", { className: "ppw-map-list" }, list, more);
  const [resizing, changing] = [new ResizeObserver(() => requestAnimationFrame(update)), new MutationObserver(update)];
  resizing.observe(node);
  changing.observe(list, { childList: true });
  list.addEventListener("scroll", relabel);
  signal.addEventListener("abort", () => [resizing, changing].forEach((observer) => observer.disconnect()));
  return node;
}
