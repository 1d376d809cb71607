// @ts-check
// The Inspect tool's card: the row of the point that was clicked, or else of the one under the pointer.

import { element } from "../base/dom.js";

/** @typedef {{ id: number, fields: [string, string][] }} Answer */

/** @param {any} model @param {any} surface @param {AbortSignal} signal */
export function pointCard(model, surface, signal) {
  const node = element("div", { className: "ppw-map-card", hidden: true, "aria-live": "polite" });
  /** @type {Record<"pointed" | "pinned" | "shown" | "asked", number | undefined>} */
  const ids = { pointed: undefined, pinned: undefined, shown: undefined, asked: undefined };
  /** @type {any} */
  let scene;

  /** @param {number | undefined} id */
  function placeOf(id) {
    const row = id === undefined ? -1 : surface.scene.ids.indexOf(id);
    return row < 0 || !surface.scene.kept[row] ? undefined : surface.scene.place(row);
  }

  // Python has the marks. One question is under way at a time, so that a busy kernel gets no backlog.
  function update() {
    if (scene !== surface.scene) [scene, ids.shown] = [surface.scene, undefined];
    const id = placeOf(ids.pinned) ? ids.pinned : ids.pointed;
    const place = placeOf(id);
    node.hidden = !place || id !== ids.shown;
    if (!place) return;
    node.classList.toggle("ppw-map-pinned", id === ids.pinned);
    node.classList.toggle("ppw-map-left", surface.view.px(place.x) > surface.node.clientWidth / 2);
    if (id === ids.shown || ids.asked !== undefined) return;
    ids.asked = id;
    model.send({ inspect: id });
  }

  /** @param {Answer} answer */
  function show({ id, fields }) {
    if (id !== ids.asked) return; // another view asked
    [ids.shown, ids.asked] = [id, undefined];
    node.replaceChildren(...fields.flatMap(([name, text]) => [element("span", {}, name), element("span", {}, text)]));
    update();
  }
  model.on("msg:custom", show);
  signal.addEventListener("abort", () => model.off("msg:custom", show));

  return {
    node,
    update,
    pinnedPlace: () => placeOf(ids.pinned),
    /** @param {number | undefined} row */
    point(row) {
      ids.pointed = surface.scene.ids[row ?? -1];
      update();
    },
    /** @param {number | undefined} row */
    pin(row) {
      ids.pointed = ids.pinned = surface.scene?.ids[row ?? -1];
      update();
    },
  };
}
