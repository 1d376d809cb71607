// Shows the `messages` trait. The level is given in a word as well as a color.

import { element, watch } from "./dom.js";

const HEADINGS = { error: "Problem: ", warning: "Caution: ", note: "" };

export function messageNode([level, text]) {
  const settings = { className: `ppw-message ppw-${level}`, role: level === "error" ? "alert" : "status" };
  return element("div", settings, element("strong", {}, HEADINGS[level]), text);
}

export function messageList(model, signal) {
  const list = element("div", { className: "ppw-messages" });
  watch(model, ["messages"], () => list.replaceChildren(...model.get("messages").map(messageNode)), signal);
  return list;
}
