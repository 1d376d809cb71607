// @ts-check
// The words around a bqplot figure, and the layer over it that takes the pointer and the keys.

import { element, svgNode, watch, widget } from "../base/dom.js";
import { throttled } from "../forms/pacing.js";
import { rangeHandles } from "./handles.js";
import { crosshair } from "./readout.js";

/** @type {Record<string, string>} */
const SWATCHES = { line: "M2 6H22", points: "M12 6h0", rule: "M12 0V12", arrow: "M3 6H21m-5 -4l5 4l-5 4" };

/** @param {[string, string, string, string, number]} entry */
function legendEntry([words, kind, stroke, fill, opacity]) {
  const path = svgNode("path", { d: SWATCHES[kind] ?? "M2 1H22V11H2Z" });
  Object.assign(path.style, { stroke, fill, fillOpacity: opacity });
  const swatch = svgNode("svg", { width: 24, height: 12, "aria-hidden": true });
  swatch.append(path);
  return element("span", {}, swatch, words);
}

/** @param {{ model: any, el: HTMLElement, signal: AbortSignal }} view */
function render({ model, el, signal }) {
  const part = (/** @type {string} */ name) => element("div", { className: `ppw-chart-${name}` });
  const sender = (/** @type {string} */ event) => throttled((/** @type {unknown} */ value) => model.send({ event, value }));
  const [heading, area, message, legend, low, high] = ["heading", "area", "message", "legend", "hint", "hint"].map(part);
  const span = () => model.get("frame").span.map((/** @type {number?} */ end, /** @type {number} */ side) => end ?? model.get("content").limits[side]);
  /** @type {import("./readout.js").Ruler} */
  const ruler = {
    share: (x) => (x - span()[0]) / (span()[1] - span()[0]),
    at({ clientX }) {
      const { left, width } = area.getBoundingClientRect();
      return span()[0] + ((clientX - left) / width) * (span()[1] - span()[0]);
    },
  };
  const showRange = rangeHandles(area, ruler, sender("range"));
  area.append(high, low);
  const showReadouts = crosshair(area, ruler, sender("point"), signal);
  area.role = "group";
  el.classList.add("ppw-chart-overlay");
  el.append(heading, area, message, legend);

  function draw() {
    const content = model.get("content");
    const { top, right, bottom, left } = model.get("frame").margin;
    area.style.margin = `${top}px ${right}px ${bottom}px ${left}px`;
    el.parentElement?.style.setProperty("--letters", content.letters); // a long y label shrinks to fit
    area.ariaLabel = content.description ?? "Chart";
    heading.textContent = content.heading;
    message.textContent = content.message;
    [low.textContent, high.textContent] = content.hints ? [`↓ ${content.hints[0]}`, `↑ ${content.hints[1]}`] : [];
    legend.replaceChildren(...content.legend.map(legendEntry));
    showRange(content);
    for (const key of Object.keys(area.dataset)) delete area.dataset[key];
    Object.assign(area.dataset, content.data);
  }

  watch(model, ["content", "frame"], draw, signal);
  watch(model, ["content", "frame", "readouts"], () => showReadouts(model.get("content").symbol, model.get("readouts")), signal);
  new ResizeObserver(draw).observe(area); // it has no parent yet
}

export default widget(render);
