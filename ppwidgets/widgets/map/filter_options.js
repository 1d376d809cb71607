// The controls of the Filter tool. Types are switched in the legend.

import { button, element, fillMenu, labeled } from "../base/dom.js";
import { numberBox, numberIn } from "./pen.js";

const STEPS = 200;

function columnMenu(onchange) {
  const menu = element("select", { onchange });
  function fill(names, chosen) {
    fillMenu(menu, [["", "None"], ...names.map((name) => [name, name])], chosen ?? "");
    menu.disabled = !names.length;
  }
  return { menu, fill };
}

export function filterOptions({ model, channel, surface }, hint) {
  const sendColumns = () =>
    channel.send({ action: "columns", by: types.menu.value || null, size_by: sizes.menu.value || null });
  const [types, sizes] = [columnMenu(sendColumns), columnMenu(sendColumns)];
  const reset = button("Keep all", "Lift the filter", () => channel.send({ action: "unfilter" }));
  const words = ["Smallest size", "Largest size"];
  const boxes = words.map((each) => numberBox({ "aria-label": each, title: `${each} to keep` }));
  const sliders = words.map((each) =>
    element("input", { type: "range", max: STEPS, "aria-label": `${each} slider`, title: `${each} to keep` }),
  );
  const track = element("span", { className: "ppw-map-range" }, ...sliders);
  const range = element("span", { className: "ppw-map-sizes" }, "from", boxes[0], track, "to", boxes[1]);
  const advice = hint("");
  const command = () => ({ action: "sizes", limits: boxes.map(numberIn) });
  let gesture = null;

  sliders.forEach((slider, end) => {
    boxes[end].onchange = () => channel.send(command());
    slider.oninput = () => {
      const [low, high] = surface.scene.sizeLimits;
      const step = (end ? Math.max : Math.min)(...sliders.map((each) => each.valueAsNumber));
      const decimals = Math.min(Math.max(0, -Math.floor(Math.log10((high - low) / 100 || 1))), 20);
      const [size, other] = [Number((low + ((high - low) * step) / STEPS).toFixed(decimals)), numberIn(boxes[1 - end])];
      slider.value = step;
      boxes[end].value = step === end * STEPS ? "" : (end ? Math.max : Math.min)(size, other ?? size);
      gesture ??= channel.newGesture();
      channel.stream({ ...command(), gesture });
    };
    slider.onchange = () => {
      channel.send({ ...command(), gesture });
      gesture = null;
    };
  });

  let shown;
  function update(scene) {
    const columns = model.get("_choices");
    types.fill(columns.types ?? [], scene.by);
    sizes.fill(columns.sizes ?? [], scene.sizeBy);
    advice.firstChild.textContent = scene.by === null ? "" : "Click types in the legend to leave them out.";
    if (!columns.types?.length && !columns.sizes?.length) advice.firstChild.textContent = "These points have no types or sizes.";
    range.hidden = scene.sizeBy === null;
    fields[1].hidden = sizes.menu.disabled;
    const wanted = JSON.stringify([scene.sizeLimits, scene.sizeRange]);
    if (gesture || wanted === shown) return;
    shown = wanted;
    const [low, high] = scene.sizeLimits;
    scene.sizeRange.forEach((limit, end) => {
      boxes[end].value = limit ?? "";
      boxes[end].placeholder = Number(scene.sizeLimits[end].toPrecision(4));
      sliders[end].value = limit === null ? end * STEPS : (STEPS * (limit - low)) / (high - low || 1);
    });
  }

  const row = (...content) => element("div", { className: "ppw-map-row" }, ...content);
  const fields = [
    row(labeled("Types", "The column that holds the types", types.menu), advice, reset),
    row(labeled("Sizes", "The column that holds the sizes", sizes.menu), range),
  ];
  return { fields, update };
}
