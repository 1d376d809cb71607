// The row of tools. It is one tab stop, and arrow keys move along it.

import { element } from "../base/dom.js";

// Name: words, tooltip, and the icon's path in a 16 × 16 box.
const TOOLS = {
  inspect: ["Inspect", "Point at a point to see its data. This changes nothing", "M14 8A6 6 0 1 1 2 8a6 6 0 0 1 12 0zM8 7.5V11M8 5v.2"],
  add: ["Add", "Add points with a click, or drag one", "M8 3v10M3 8h10"],
  move: ["Move", "Drag points to new places", "M8 2v12M2 8h12M6 4l2-2 2 2M6 12l2 2 2-2M4 6 2 8l2 2M12 6l2 2-2 2"],
  erase: ["Erase", "Erase a point, or drag across many", "M6 13 2.5 9.5l7-7 4.5 4.5-6 6zM5.5 6.5l4.5 4.5M8 13h6"],
  spray: ["Spray", "Spray a cluster of points", "M7.5 7.5h1v1h-1zM4 4h.5v.5H4zM11 3.5h.5V4H11zM12.5 9h.5v.5h-.5zM8.5 12.5H9v.5h-.5zM3 10h.5v.5H3z"],
  window: ["Window", "Draw or adjust the window: the area that was surveyed", "M2.5 5.5 9 2.5l4.5 4-2 7-8-1z"],
  zoom: ["Zoom", "Zoom and pan. Ctrl+scroll zooms with any tool", "M11.5 7a4.5 4.5 0 1 1-9 0 4.5 4.5 0 0 1 9 0zM10.5 10.5 14 14"],
  filter: ["Filter", "Analyze only some of the points, chosen by any of their columns", "M2.5 3h11l-4 5.5v5l-3-1.5V8.5z"],
  image: ["Image", "Show a photograph behind the map, to mark points on it", "M2.5 3h11v10h-11zM2.5 11 6 7.5l3 3L11 9l2.5 2.5M10.5 5.5h.5V6h-.5z"],
};
const ACTIONS = {
  undo: ["Undo", "Take back the last change (Ctrl+Z)", "M5.5 3l-3 3 3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H7"],
  redo: ["Redo", "Repeat what was undone (Ctrl+Shift+Z)", "M10.5 3l3 3-3 3M13.5 6H6a3.5 3.5 0 0 0 0 7h3"],
  clear: ["Clear", "Erase all points. Undo brings them back", "M2.5 4.5h11M6 4.5v-2h4v2M4 4.5l.7 9h6.6l.7-9"],
};

function toolButton(name, [words, title, path], onclick) {
  const node = element("button", { type: "button", title, onclick, tabIndex: -1, "data-name": name });
  node.innerHTML = `<svg viewBox="0 0 16 16" aria-hidden="true"><path d="${path}"/></svg>`;
  node.append(words);
  return node;
}

export function toolbar(onTool, onAction) {
  const tools = Object.entries(TOOLS).map(([name, look]) => toolButton(name, look, () => onTool(name)));
  const actions = Object.entries(ACTIONS).map(([name, look]) => toolButton(name, look, () => onAction(name)));
  const buttons = [...tools, ...actions];
  const node = element("div", { className: "ppw-map-toolbar", role: "toolbar", "aria-label": "Map tools" }, ...buttons);

  node.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    buttons.at((buttons.indexOf(event.target) + step) % buttons.length).focus();
  };

  // An action that cannot be used keeps the focus, which a disabled button would drop.
  function update(tool, possible, isFiltered) {
    for (const button of tools) {
      button.ariaPressed = button.dataset.name === tool;
      button.tabIndex = button.dataset.name === tool ? 0 : -1;
    }
    for (const button of actions) button.ariaDisabled = !possible[button.dataset.name];
    node.classList.toggle("ppw-map-filtered", isFiltered);
  }
  return { node, update };
}
