// The line under a map: how many points, in what unit, and what the symbols mean.

import { counted, element } from "../base/dom.js";
import { withMore } from "./more.js";
import { swatch, symbolOf } from "./symbols.js";

export const FEW_TYPES = 6; // more may need scrolling

export function brief(number) {
  return `${Number(number.toPrecision(4))}`.replace("-", "−");
}

function summary({ scene, isFast, layers }) {
  const { total, keptTotal, types, unit, length } = scene;
  const share = keptTotal < total ? `${keptTotal.toLocaleString("en-US")} of ` : "";
  const parts = [share + counted(total, "point")];
  if (types.length > FEW_TYPES) parts.push(counted(types.length, "type"));
  if (unit) parts.push(`axes in ${unit}`);
  if (length < total) parts.push("a sample is drawn, but the analysis uses every point");
  else if (isFast) parts.push("fast display, but the analysis uses every point");
  if (isFast && types.length > 1 && !layers.colorOf) parts.push("types differ only by color: zoom in to see their shapes");
  return parts.join(" · ");
}

export function countOf({ count, total }) {
  const [some, all] = [count, total].map((number) => number.toLocaleString("en-US"));
  const settings = count < total ? { title: `${some} of ${all} pass the other conditions of the filter` } : {};
  return element("span", { className: "ppw-map-count", ...settings }, `(${some})`);
}

function typeEntry(scene, type, onSwitch) {
  const content = [swatch(symbolOf(scene, type.code)), element("span", {}, type.name), countOf(type)];
  const settings = { className: "ppw-map-entry", "data-code": type.code, title: `${scene.by}: ${type.name}` };
  if (!onSwitch) return element("span", settings, ...content);
  const entry = element("button", { ...settings, type: "button", "aria-pressed": !type.hidden }, ...content);
  entry.title += `\nClick to ${type.hidden ? "include this type" : "leave this type out"}. Shift-click to keep it alone.`;
  entry.onclick = (event) => onSwitch(type, event.shiftKey);
  return entry;
}

function sizeEntry({ by, sizeBy, sizeLimits: [low, high] }) {
  const dot = (radius) => swatch({ shape: null, color: by === null ? "color-0" : "muted" }, radius);
  const settings = { className: "ppw-map-entry", title: `Larger symbols have a larger ${sizeBy}` };
  return element("span", settings, element("span", {}, sizeBy), dot(2), `${brief(low)} to`, dot(5), brief(high));
}

// With `onSwitch(type, alone)`, the types are buttons.
export function legend(surface, signal, onSwitch) {
  const status = element("span", { className: "ppw-map-status", role: "status" });
  const entries = element("div", { className: "ppw-map-entries" });
  const keys = element("div", { className: "ppw-map-keys-of-layers" });
  const [head, list] = [element("div", { className: "ppw-map-head" }, status), withMore(entries, signal)];
  const node = element("div", { className: "ppw-map-legend", role: "group", "aria-label": "Legend" }, head, list, keys);
  let listed;
  let first = new Set();
  function update() {
    const { scene, layers } = surface;
    if (keys.firstElementChild !== (layers.keys[0] ?? null)) keys.replaceChildren(...layers.keys);
    if (status.textContent !== summary(surface)) status.textContent = summary(surface);
    status.title = `The window is a ${scene.description}`;
    const wanted = JSON.stringify([scene.by, scene.types, scene.sizeBy, scene.sizeLimits]);
    if (wanted === listed) return;
    listed = wanted;
    const focused = entries.contains(document.activeElement) && document.activeElement.dataset.code;
    // In a long list the types in use come first, but no entry moves while it is being clicked.
    if (!focused && !entries.matches(":hover")) {
      first = new Set(scene.types.filter((type) => !type.hidden && scene.types.length > FEW_TYPES).map((type) => type.code));
      entries.scrollTop = 0;
    }
    const ordered = scene.types.toSorted((a, b) => first.has(b.code) - first.has(a.code));
    const types = ordered.map((type) => typeEntry(scene, type, onSwitch));
    entries.replaceChildren(...(scene.sizes ? [sizeEntry(scene)] : []), ...types);
    types.find((entry) => entry.dataset.code === focused)?.focus();
  }
  return { node, head, list, update };
}
