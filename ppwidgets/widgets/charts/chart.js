// Draws the scene that Python sends, again whenever the scene or the box changes.

import { element, watch, widget } from "../base/dom.js";
import { throttled } from "../forms/pacing.js";
import { drawAxes, drawHints, layOut } from "./axes.js";
import { crosshair } from "./hover.js";
import { decodeLayer, drawLayer, legendEntry, svgNode } from "./layers.js";
import { rangeHandles } from "./range.js";

function render({ model, el, signal }) {
  const svg = svgNode("svg", { role: "group" });
  const [drawing, hints] = [svgNode("g"), svgNode("g")];
  const range = rangeHandles(svg, throttled((value) => model.send({ event: "range", value })));
  const hover = crosshair(svg, throttled((value) => model.send({ event: "point", value })));
  const heading = element("div", { className: "ppw-chart-heading" });
  const legend = element("div", { className: "ppw-chart-legend" });
  const message = element("div", { className: "ppw-chart-message" });
  const box = element("div", { className: "ppw-chart-box" }, svg, hover.readout, message);
  svg.append(drawing, hover.node, range.node, hints);
  el.classList.add("ppw-chart");
  el.append(heading, box, legend);

  function draw() {
    const scene = model.get("scene");
    const layers = (scene.layers ?? []).map(decodeLayer);
    heading.textContent = scene.heading ?? "";
    message.textContent = scene.message ?? "";
    legend.replaceChildren(...layers.filter((layer) => layer.label).map(legendEntry));
    svg.setAttribute("aria-label", scene.description ?? "Chart");
    const { clientWidth: width, clientHeight: height } = box;
    const frame = layers.length && width ? layOut(scene, layers, width, height) : null;
    const paths = frame && layers.map((layer) => drawLayer(layer, frame.scaleX, frame.scaleY, frame.yDomain));
    drawing.replaceChildren(...(frame ? [...drawAxes(scene, frame), ...paths] : []));
    hints.replaceChildren(...(frame ? drawHints(scene, frame) : []));
    range.update(frame && scene.range, frame);
    hover.update(scene, frame ? layers : [], frame);
    for (const key of Object.keys(svg.dataset)) delete svg.dataset[key];
    Object.assign(svg.dataset, scene.data);
  }

  const resizing = new ResizeObserver(draw);
  resizing.observe(box);
  signal.addEventListener("abort", () => resizing.disconnect());
  watch(model, ["scene"], draw, signal);
}

export default widget(render);
