// A headline, with bars, chips, progress and lines of explanation below it.

import { element, watch, widget } from "../base/dom.js";
import { messageList } from "../base/messages.js";

function barNode({ label, share, text, mark, ink }) {
  const fill = element("span", { className: `ppw-board-fill ppw-ink-${ink}` });
  const tick = element("span", { className: "ppw-board-tick" });
  fill.style.width = `${100 * share}%`;
  tick.style.left = `${100 * mark}%`;
  const track = element("span", { className: "ppw-board-track" }, fill, tick);
  return element("div", { className: "ppw-board-bar" }, element("span", {}, label), element("b", {}, text), track);
}

function chipNode(filled, index) {
  const title = `Simulation ${index + 1} ${filled ? "forms part of the edge" : "is nowhere alone on the edge"}`;
  return element("span", { className: filled ? "ppw-board-filled" : "", title });
}

export default widget(({ model, el, signal }) => {
  const headline = element("div", { className: "ppw-board-headline", role: "status" });
  const progress = element("progress", { ariaLabel: "Progress" });
  const chips = element("div", { className: "ppw-board-chips", ariaHidden: true });
  const bars = element("div", { className: "ppw-board-bars" });
  const lines = element("div", { className: "ppw-board-lines" });
  el.classList.add("ppw-board");
  el.append(messageList(model, signal), headline, progress, chips, bars, lines);

  function draw() {
    const content = model.get("content");
    headline.ariaBusy = Boolean(content.progress); // screen readers wait for the final words
    if (headline.textContent !== content.headline) headline.textContent = content.headline ?? "";
    progress.hidden = !content.progress;
    if (content.progress) [progress.max, progress.value] = [content.progress[1], content.progress[0]];
    chips.replaceChildren(...(content.chips ?? []).map(chipNode));
    bars.replaceChildren(...(content.bars ?? []).map(barNode));
    lines.replaceChildren(...(content.lines ?? []).map((line) => element("p", {}, line)));
  }

  watch(model, ["content"], draw, signal);
});
