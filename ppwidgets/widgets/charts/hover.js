// A crosshair that reads off the layers at the distance pointed at.

import { svgNode } from "./layers.js";
import { numberText } from "./scales.js";

function nearestIndex(values, target) {
  let best = 0;
  values.forEach((value, index) => {
    if (Math.abs(value - target) < Math.abs(values[best] - target)) best = index;
  });
  return best;
}

function reading(layer, x) {
  const k = nearestIndex(layer.x, x);
  const values = layer.kind === "band" ? [layer.lower[k], layer.upper[k]] : [layer.y[k]];
  const words = values.map((value) => (Math.abs(value) === Infinity ? "no limit" : numberText(value, 3)));
  return values.some(Number.isNaN) ? [] : [`${layer.readout}: ${words.join(" to ")}`];
}

export function crosshair(svg, onPoint) {
  const node = svgNode("path", { class: "ppw-chart-crosshair" });
  const readout = Object.assign(document.createElement("div"), { className: "ppw-chart-readout" });
  let frame, name;
  let layers = [];
  let pointed = null;

  function draw() {
    const shown = pointed !== null && layers.length > 0;
    readout.hidden = !shown;
    node.setAttribute("d", shown ? `M${frame.scaleX(pointed)} ${frame.top}V${frame.bottom}` : "");
    if (!shown) return;
    const lines = layers.flatMap((layer) => reading(layer, pointed));
    readout.textContent = [`${name} = ${numberText(pointed, 3)}`, ...lines].join("\n");
    const x = frame.scaleX(pointed);
    const onLeft = x > (frame.left + frame.right) / 2;
    readout.style.transform = `translate(${onLeft ? `calc(${x - 10}px - 100%)` : `${x + 10}px`}, ${frame.top + 4}px)`;
  }

  function point(x) {
    const next = x === null || !layers.length ? null : layers[0].x[nearestIndex(layers[0].x, x)];
    if (next === pointed) return;
    pointed = next;
    draw();
    onPoint(pointed);
  }

  svg.onpointermove = (event) => {
    const x = event.clientX - svg.getBoundingClientRect().left;
    const inside = frame && x >= frame.left && x <= frame.right && !event.buttons;
    point(inside ? frame.scaleX.invert(x) : null);
  };
  svg.onpointerleave = svg.onblur = () => point(null);
  svg.onkeydown = (event) => {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!direction || !layers.length) return;
    event.preventDefault();
    const { x } = layers[0];
    const index = nearestIndex(x, pointed ?? x[0]) + direction * Math.ceil(x.length / 50);
    point(x[Math.min(Math.max(index, 0), x.length - 1)]);
  };

  function update(scene, allLayers, newFrame) {
    [frame, name] = [newFrame, scene.x?.symbol];
    layers = allLayers.filter((layer) => layer.readout);
    svg.setAttribute("tabindex", layers.length ? 0 : -1);
    draw();
  }

  return { node, readout, update };
}
