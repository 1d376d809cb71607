// Painting the window, the points and a distance.

import { css } from "./colors.js";
import { sizeFactor, symbolOf, traceSymbol } from "./symbols.js";

export const MOST_SYMBOLS = 5000;
const MOST_CIRCLES = 80;

export function circlePath(view, { x, y }, pixels, path = new Path2D()) {
  traceSymbol(path, null, view.px(x), view.py(y), pixels);
  return path;
}

export function outlinePath(view, { circle, rings }, closed = true) {
  if (circle) return circlePath(view, { x: circle[0], y: circle[1] }, circle[2] * view.scale);
  const path = new Path2D();
  for (const ring of rings) {
    path.moveTo(view.px(ring[0]), view.py(ring[1]));
    for (let i = 2; i < ring.length; i += 2) path.lineTo(view.px(ring[i]), view.py(ring[i + 1]));
    if (closed) path.closePath();
  }
  return path;
}

export function stroke(context, path, strokeStyle, lineWidth = 1.5, dashes = []) {
  Object.assign(context, { strokeStyle, lineWidth, lineJoin: "round" });
  context.setLineDash(dashes);
  context.stroke(path);
  context.setLineDash([]);
}

export function fill(context, path, fillStyle, globalAlpha = 1) {
  Object.assign(context, { fillStyle, globalAlpha });
  context.fill(path, "evenodd");
  context.globalAlpha = 1;
}

export function paintWindow(context, view, scene, theme, { hasBackdrop } = {}) {
  const path = outlinePath(view, scene);
  if (hasBackdrop) stroke(context, path, theme.background, 3);
  else fill(context, path, theme.text, 0.06);
  stroke(context, path, theme.muted, 1);
}

// A window that is not yet the window.
export function paintSketch(context, theme, path) {
  fill(context, path, theme.accent, 0.08);
  stroke(context, path, theme.accent, 1.5, [5, 3]);
}

function visibleRows(view, { xy, length }) {
  const { left, top, right, bottom } = view.area;
  const [from, to] = [view.place(left - 8, bottom + 8), view.place(right + 8, top - 8)];
  const rows = [];
  for (let row = 0; row < length; row++) {
    const [x, y] = [xy[2 * row], xy[2 * row + 1]];
    if (x >= from.x && x <= to.x && y >= from.y && y <= to.y) rows.push(row);
  }
  return rows;
}

// Symbols shrink as the part of the window that is in view gets crowded.
function symbolRadius(view, { by, bounds: [xmin, ymin, xmax, ymax] }, count) {
  const { left, top, right, bottom } = view.area;
  const across = Math.min((xmax - xmin) * view.scale, right - left);
  const down = Math.min((ymax - ymin) * view.scale, bottom - top);
  const largest = Math.min(4, 1.2 + Math.max(across, down) / 110);
  const share = by === null ? 0.2 : 0.28; // shapes need more room than dots to be told apart
  return Math.min(Math.max(share * Math.sqrt((across * down) / Math.max(count, 1)), 1.1), largest);
}

function paintSymbols(context, view, scene, theme, rows, { colorOf, hasBackdrop }) {
  const radii = [rows, rows.filter((row) => scene.kept[row])].map(({ length }) => symbolRadius(view, scene, length));
  function paint({ x, y }, code, size, kept, id) {
    const radius = radii[Number(kept)] * (colorOf ? 1.25 : 1);
    const { shape, color } = symbolOf(scene, code);
    context.fillStyle = kept ? theme[color] : theme.muted;
    context.globalAlpha = kept ? (scene.sizes ? 0.75 : 0.92) : 0.16;
    context.beginPath();
    traceSymbol(context, shape, view.px(x), view.py(y), radius * sizeFactor(scene, size));
    if (kept && (colorOf || hasBackdrop)) {
      const own = colorOf?.(id);
      Object.assign(context, { globalAlpha: own ? 0.6 : 1, strokeStyle: colorOf ? theme.muted : theme.background });
      context.lineWidth = Math.min(radius / 2, colorOf ? 1.2 : 2);
      context.stroke();
      context.globalAlpha = 1;
      if (colorOf) context.fillStyle = own ? css(own) : "transparent";
    }
    context.fill();
  }
  // Rare types have high codes, and are painted last so that common ones do not bury them.
  const { kept, codes } = scene;
  for (const row of rows.toSorted((a, b) => kept[a] - kept[b] || codes[a] - codes[b])) {
    paint(scene.place(row), codes[row], scene.sizes?.[row], kept[row], scene.ids[row]);
  }
  for (const point of scene.added) paint(point, point.code, point.size, true);
  context.globalAlpha = 1;
}

// Dots written straight into pixels. Where they pile up the color deepens, so density still shows.
function paintDots(context, view, scene, theme, rows, { colorOf }) {
  const { width, height } = context.canvas;
  const ratio = context.getTransform().a;
  const image = new ImageData(width, height);
  const pixels = image.data;
  const side = Math.max(1, Math.round(ratio * (rows.length > 20_000 ? 1 : 2)));
  const [xmin, ymin, xmax, ymax] = scene.bounds;
  const room = Math.min((xmax - xmin) * (ymax - ymin) * (view.scale * ratio) ** 2, width * height);
  const opacity = colorOf ? 1 : Math.min(Math.max((0.55 * room) / (rows.length * side * side), 0.12), 0.85);
  const colors = new Map();
  const unknown = colorOf && theme.channels("muted");
  for (const row of rows) {
    const code = scene.codes[row];
    if (!colors.has(code)) colors.set(code, theme.channels(symbolOf(scene, code).color));
    const [red, green, blue] = colorOf ? (colorOf(scene.ids[row]) ?? unknown) : colors.get(code);
    const left = Math.max(0, Math.round(view.px(scene.xy[2 * row]) * ratio - side / 2));
    const top = Math.max(0, Math.round(view.py(scene.xy[2 * row + 1]) * ratio - side / 2));
    for (let y = top; y < Math.min(top + side, height); y++) {
      for (let x = left; x < Math.min(left + side, width); x++) {
        const at = 4 * (y * width + x);
        pixels[at] = red;
        pixels[at + 1] = green;
        pixels[at + 2] = blue;
        pixels[at + 3] += (255 - pixels[at + 3]) * opacity;
      }
    }
  }
  const layer = new OffscreenCanvas(width, height);
  layer.getContext("2d").putImageData(image, 0, 0);
  context.drawImage(layer, 0, 0, width / ratio, height / ratio);
}

// Returns whether the fast display was used.
export function paintPoints(context, view, scene, theme, look) {
  const visible = visibleRows(view, scene);
  const rows = visible.length > MOST_SYMBOLS ? visible.filter((row) => scene.kept[row]) : visible;
  const isFast = rows.length > MOST_SYMBOLS;
  (isFast ? paintDots : paintSymbols)(context, view, scene, theme, rows, look);
  return isFast;
}

// A circle around the point nearest the middle, and in a small pattern around all the others.
export function paintRadius(context, view, scene, theme, radius) {
  const row = scene.nearest(view.center);
  const center = row === undefined ? view.center : scene.place(row);
  const pixels = radius * view.scale;
  if (scene.keptTotal <= MOST_CIRCLES) {
    const others = new Path2D();
    for (const each of scene.within(center, Infinity)) circlePath(view, scene.place(each), pixels, others);
    context.globalAlpha = 0.22;
    stroke(context, others, theme.text, 1);
  }
  const path = circlePath(view, center, pixels);
  fill(context, path, theme["color-4"], 0.2);
  const [px, py] = [view.px(center.x), view.py(center.y)];
  path.lineTo(px, py);
  stroke(context, path, theme.text);

  const text = `r = ${Number(radius.toPrecision(3))}${scene.unit ? ` ${scene.unit}` : ""}`;
  const top = Math.max(py - pixels - 4, view.area.top + 13);
  Object.assign(context, { font: `600 11px ${theme.font}`, textAlign: "center", textBaseline: "bottom" });
  Object.assign(context, { strokeStyle: theme.background, lineWidth: 4, fillStyle: theme.text });
  context.strokeText(text, px, top);
  context.fillText(text, px, top);
}
