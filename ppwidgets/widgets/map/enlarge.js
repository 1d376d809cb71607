// @ts-check
// The map as large as the browser's window. A dialog escapes the boxes in which a notebook clips its cells.

import { button, element } from "../base/dom.js";

/** @param {HTMLElement} home @param {HTMLElement} frame @param {() => boolean} needsEscape */
export function enlarger(home, frame, needsEscape) {
  const back = button("Back to the page (Esc)", "Make the map small again", () => dialog.close());
  const dialog = element("dialog", { className: "ppw-map-large", "aria-label": "Enlarged map" }, back);
  const open = button("Enlarge", "Fill the browser's window with the map", enlarge, { className: "ppw-map-enlarge" });

  function enlarge() {
    home.style.minHeight = `${frame.offsetHeight}px`; // the page behind holds still
    dialog.append(frame);
    dialog.showModal();
  }
  dialog.addEventListener("close", () => {
    home.prepend(frame);
    home.style.minHeight = "";
    open.focus({ preventScroll: true });
  });

  // Escape first cancels what is under way on the map.
  /** @param {KeyboardEvent} event */
  function onKey(event) {
    if (event.key !== "Escape") return;
    event.preventDefault();
    const target = /** @type {Element} */ (event.target);
    if (target.closest(".ppw-map-naming") || (target.matches(".ppw-map-surface") && needsEscape())) return;
    event.stopPropagation();
    dialog.close();
  }
  dialog.addEventListener("keydown", onKey, { capture: true });
  return { open, dialog };
}
