// The frame of a chart: its scales, grid, ticks and labels.

import { svgNode } from "./layers.js";
import { makeScale, numberText, roundExtent } from "./scales.js";

const LETTER_WIDTH = 6.5;

export function layOut(scene, layers, width, height) {
  const valuesOf = (...keys) => layers.flatMap((layer) => keys.map((key) => layer[key] ?? []));
  const yDomain = scene.y.domain ?? roundExtent(valuesOf("y", "lower", "upper"));
  const hintRoom = scene.y.hints ? 16 : 0;
  const xDomain = scene.x.domain ?? roundExtent(valuesOf("x"));
  const [top, bottom] = [scene.range ? 20 : 8, height - 36];
  const scaleY = makeScale(yDomain, [bottom - hintRoom, top + hintRoom], scene.y.log);
  const yTicks = scaleY.ticks((bottom - top) / 36);
  const widest = Math.max(4, ...yTicks.map((tick) => numberText(tick, 6).length));
  const [left, right] = [24 + LETTER_WIDTH * widest, width - 14];
  const scaleX = makeScale(xDomain, [left, right]);
  const xTicks = scaleX.ticks((right - left) / 55);
  return { left, right, top, bottom, scaleX, scaleY, xTicks, yTicks, xDomain, yDomain };
}

export function drawAxes(scene, { left, right, top, bottom, scaleX, scaleY, xTicks, yTicks }) {
  const text = (words, x, y, anchor, more = {}) =>
    svgNode("text", { x, y, "text-anchor": anchor, ...more }, words);
  const grid = yTicks.map((tick) => `M${left} ${scaleY(tick)}H${right}`).join("");
  const marks = xTicks.map((tick) => `M${scaleX(tick)} ${bottom}v4`).join("");
  const label = { class: "ppw-chart-label" };
  const room = 2 * Math.min((top + bottom) / 2, bottom + 36 - (top + bottom) / 2);
  const squeezed = scene.y.label.length * LETTER_WIDTH > room ? { textLength: room, lengthAdjust: "spacingAndGlyphs" } : {};
  const upright = { ...label, ...squeezed, transform: "rotate(-90)" };
  return [
    svgNode("path", { d: grid, class: "ppw-chart-grid" }),
    svgNode("path", { d: `M${left} ${bottom}H${right}${marks}`, class: "ppw-chart-axis" }),
    ...xTicks.map((tick) => text(numberText(tick, 6), scaleX(tick), bottom + 16, "middle")),
    ...yTicks.map((tick) => text(numberText(tick, 6), left - 6, scaleY(tick) + 4, "end")),
    text(scene.x.label, (left + right) / 2, bottom + 32, "middle", label),
    text(scene.y.label, -(top + bottom) / 2, 12, "middle", upright),
  ];
}

// What high and low values mean, in the corners.
export function drawHints({ y: { hints } }, { left, top, bottom }) {
  if (!hints) return [];
  const hint = (words, y) => svgNode("text", { x: left + 10, y, class: "ppw-chart-hint" }, words);
  return [hint(`↓ ${hints[0]}`, bottom - 4), hint(`↑ ${hints[1]}`, top + 11)];
}
