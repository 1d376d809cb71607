// The shape, color and size of each point. Colors and shapes come in the figures' order.

import { NO_TYPE } from "./scene.js";

export const COLOR_COUNT = 7;

function polygon(corners, turn, ...radii) {
  return Array.from({ length: corners }, (_, index) => {
    const [angle, radius] = [2 * Math.PI * (turn + index / corners), radii[index % radii.length]];
    return [radius * Math.sin(angle), -radius * Math.cos(angle)];
  });
}

function cross(turn, arm) {
  return [0, 1, 2, 3].flatMap((quarter) => {
    const angle = 2 * Math.PI * (turn + quarter / 4);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const outline = [[1.25, -arm], [1.25, arm], [arm, arm]];
    return outline.map(([x, y]) => [x * cos - y * sin, x * sin + y * cos]);
  });
}

// Outlines of about equal area. null is the circle.
const SHAPES = [
  null,
  polygon(3, 0, 1.45),
  polygon(4, 1 / 8, 1.25),
  polygon(4, 0, 1.3),
  polygon(3, 1 / 2, 1.45),
  cross(0, 0.42),
  cross(1 / 8, 0.42),
  polygon(10, 0, 1.55, 0.65),
  polygon(3, 3 / 4, 1.45),
  polygon(3, 1 / 4, 1.45),
  polygon(5, 0, 1.15),
  polygon(6, 0, 1.1),
];
const THIN_CROSS = cross(1 / 8, 0.2);

// An inner outline that runs the other way leaves a hole.
function hollow(shape) {
  const outer = (shape ?? polygon(20, 0, 1)).map(([x, y]) => [1.2 * x, 1.2 * y]);
  const ring = [...outer, outer[0]];
  return [...ring, ...ring.toReversed().map(([x, y]) => [0.52 * x, 0.52 * y])];
}
const HOLLOW_SHAPES = SHAPES.map(hollow);

// In a pattern without types every point has the first symbol.
export function symbolOf(scene, code) {
  if (scene.by === null) return { shape: null, color: "color-0" };
  if (code === NO_TYPE) return { shape: THIN_CROSS, color: "muted" };
  const shapes = Math.floor(code / COLOR_COUNT) % 2 ? HOLLOW_SHAPES : SHAPES; // when the colors repeat
  return { shape: shapes[code % SHAPES.length], color: `color-${code % COLOR_COUNT}` };
}

export function traceSymbol(path, shape, px, py, radius) {
  if (!shape) {
    path.moveTo(px + radius, py);
    path.arc(px, py, radius, 0, 2 * Math.PI);
    return;
  }
  const [lastX, lastY] = shape.at(-1);
  path.moveTo(px + lastX * radius, py + lastY * radius);
  for (const [x, y] of shape) path.lineTo(px + x * radius, py + y * radius);
}

// How much larger than a plain symbol a point of this size is drawn.
export function sizeFactor({ sizeLimits: [low, high] }, size) {
  if (!Number.isFinite(size)) return 1;
  const start = Math.min(low, 0);
  return 0.5 + 1.3 * Math.min(Math.max((size - start) / (high - start || 1), 0), 1);
}

export function swatch({ shape, color }, radius = 4) {
  const make = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);
  const [svg, mark] = [make("svg"), make("polygon")];
  const corners = shape ?? polygon(24, 0, 1);
  mark.setAttribute("points", corners.map(([x, y]) => `${x * radius},${y * radius}`).join(" "));
  mark.style.fill = `var(--ppw-${color})`;
  svg.setAttribute("viewBox", "-7 -7 14 14");
  svg.setAttribute("aria-hidden", "true");
  svg.append(mark);
  return svg;
}
