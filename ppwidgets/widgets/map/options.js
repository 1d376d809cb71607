// The row under the toolbar: the settings of the tool in use, and a hint on how to use it.

import { button, element, fillMenu, labeled } from "../base/dom.js";
import { imageOptions } from "./background.js";
import { filterOptions } from "./filter_options.js";
import { numberBox } from "./pen.js";
import { addTool, eraseTool, inspectTool, moveTool, panTool, sprayTool, zoomTool } from "./point_tools.js";
import { adjustTool, circleTool, outlineTool, rectangleTool } from "./window_tools.js";

function hint(words) {
  return element("span", { className: "ppw-map-hint" }, element("span", {}, words));
}

function limitsForm({ channel }) {
  const names = ["Left", "Right", "Bottom", "Top"];
  const boxes = names.map(() => numberBox({ required: true }));
  const fields = names.map((name, index) => labeled(name, `The rectangle's ${name.toLowerCase()} limit`, boxes[index]));
  const apply = button("Apply", "Use this rectangle as the window", null, { type: "submit" });
  const form = element("form", { className: "ppw-map-limits" }, ...fields, apply);
  form.onsubmit = (event) => {
    event.preventDefault();
    channel.send({ action: "window", shape: "limits", limits: boxes.map((box) => box.valueAsNumber) });
  };
  let shown;
  function update({ bounds: [xmin, ymin, xmax, ymax] }) {
    const limits = [xmin, xmax, ymin, ymax];
    if (`${limits}` !== shown) limits.forEach((limit, index) => (boxes[index].value = limit));
    shown = `${limits}`;
  }
  return { form, update };
}

function windowModes(map, limits) {
  const clicks = "Click each corner, then the first one again.";
  return {
    adjust: ["Adjust", adjustTool(map), hint("Drag a handle. Double-click a polygon's corner to remove it.")],
    rectangle: ["New rectangle", rectangleTool(map), hint("Drag from corner to corner.")],
    circle: ["New circle", circleTool(map), hint("Drag from the center outward.")],
    polygon: ["New polygon", outlineTool(map, "polygon"), hint(clicks)],
    hole: ["Cut a hole", outlineTool(map, "hole"), hint(clicks)],
    limits: ["Type limits", panTool(map), limits.form],
  };
}

export function toolOptions(map, input, signal) {
  const { surface, pen } = map;
  const node = element("div", { className: "ppw-map-options" });
  const [limits, filter] = [limitsForm(map), filterOptions(map, hint, signal)];
  const modes = windowModes(map, limits);
  const modeMenu = element("select", { onchange: () => choose("window") });
  fillMenu(modeMenu, Object.entries(modes).map(([key, [words]]) => [key, words]), "adjust");
  const modeField = labeled("Shape", "Adjust the window, or draw a new one", modeMenu);
  const zooms = [
    button("Zoom in", "Enlarge the middle (+)", () => surface.zoom(2)),
    button("Zoom out", "Show more (−)", () => surface.zoom(1 / 2)),
  ];
  const { marks, spray, naming } = pen.fields;
  const tools = {
    inspect: [inspectTool(map), hint("Point at a point to see its data. Click to keep them in view.")],
    add: [addTool(map), ...marks, hint("Click to add. Drag to move."), naming],
    move: [moveTool(map), hint("Drag a point to move it. Drag the background to pan.")],
    erase: [eraseTool(map), hint("Click a point to erase it, or drag across many.")],
    spray: [sprayTool(map), ...marks, ...spray, hint("Click or drag to spray."), naming],
    zoom: [zoomTool(map), ...zooms, hint("Click or scroll to zoom. Drag to pan.")],
    filter: [panTool(map), ...filter.fields],
    image: [panTool(map), ...imageOptions(map, hint, signal)],
  };

  function choose(name) {
    const isWindow = name === "window";
    const [tool, ...fields] = isWindow ? modes[modeMenu.value].slice(1) : tools[name];
    // The menu stays in place, so that it keeps the focus.
    if (isWindow && modeField.isConnected) modeField.nextSibling.replaceWith(...fields);
    else node.replaceChildren(...(isWindow ? [modeField] : []), ...fields);
    input.use(tool);
    filter.list.hidden = name !== "filter";
    surface.grid = isWindow;
    surface.view.slack = isWindow || name === "image" ? 0.12 : 0;
    surface.redraw();
  }

  return { node, list: filter.list, choose, update: (scene) => [pen, limits, filter].forEach((part) => part.update(scene)) };
}
