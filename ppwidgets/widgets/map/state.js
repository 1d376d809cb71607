// @ts-check
// How the analyzed points differ from the loaded ones, with a button that takes each difference back.

import { button, element, watch } from "../base/dom.js";

/** @typedef {{ model: any, channel: any }} Editor */

const EDITING_TOOLS = ["add", "move", "erase", "spray", "window"];

/** @param {Editor} editor @param {AbortSignal} signal */
export function conditionChips({ model, channel }, signal) {
  const node = element("span", { className: "ppw-map-conditions" });
  /** @param {[string, string]} condition */
  function chip([column, words]) {
    const lift = () => channel.send({ action: "unfilter", column });
    const settings = { className: "ppw-map-chip", "aria-label": `Lift ${words}` };
    return button(element("span", {}, words), `${words}\nClick to lift this condition`, lift, settings);
  }
  watch(model, ["_state"], () => node.replaceChildren(...(model.get("_state").conditions ?? []).map(chip)), signal);
  return node;
}

/** It appears with a tool that edits, so that the map does not shift during the first edit.
 * @param {Editor} editor @param {AbortSignal} signal */
export function editBar({ model, channel }, signal) {
  const words = element("span", { role: "status" });
  const help = "Go back to the data as they were loaded. The filter stays, and Undo brings the edits back";
  const restore = button("Restore original", help, () => channel.send({ action: "restore" }));
  const node = element("div", { className: "ppw-map-edits" }, words, restore);
  function update() {
    const { isLoaded, edits, earlierEdits } = model.get("_state");
    const isEdited = Boolean(edits || earlierEdits);
    const unchanged = earlierEdits ? `Edited before loading: ${earlierEdits}` : "Not edited. This tool changes the data.";
    words.textContent = words.title = edits ? `Edited: ${edits}` : unchanged;
    restore.hidden = !edits;
    node.hidden = !isLoaded || !(isEdited || EDITING_TOOLS.includes(model.get("tool")));
    node.classList.toggle("ppw-map-edited", isEdited);
  }
  watch(model, ["_state", "tool"], update, signal);
  return node;
}
