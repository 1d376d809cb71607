// The controls of the Filter tool. It shows the condition on one column at a time.

import { button, element, fillMenu, labeled, watch } from "../base/dom.js";
import { countOf } from "./legend.js";
import { withMore } from "./more.js";
import { numberBox, numberIn } from "./pen.js";

const MOST_STEPS = 125;

function columnMenu(onchange) {
  const menu = element("select", { onchange });
  function fill(names, chosen) {
    fillMenu(menu, [["", "None"], ...names.map((name) => [name, name])], chosen ?? "");
    menu.disabled = !names.length;
  }
  return { menu, fill };
}

// The sliders stop at round numbers, so that a limit such as 10 can be set without typing.
function sliderScale([low, high]) {
  const least = (high - low || 1) / MOST_STEPS;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= least);
  return { step, min: Math.floor(low / step), max: Math.ceil(high / step) };
}

function rangeField(channel) {
  const words = ["Smallest size", "Largest size"];
  const boxes = words.map((each) => numberBox({ "aria-label": each, title: `${each} to keep` }));
  const sliders = words.map((each) => element("input", { type: "range", "aria-label": `${each} slider`, title: `${each} to keep` }));
  const track = element("span", { className: "ppw-map-range" }, ...sliders);
  const range = element("span", { className: "ppw-map-sizes" }, "from", boxes[0], track, "to", boxes[1]);
  let [gesture, column, scale, shown] = [null, null, null, null];
  const command = () => ({ action: "sizes", column, limits: boxes.map(numberIn) });

  sliders.forEach((slider, end) => {
    boxes[end].onchange = () => channel.send(command());
    slider.oninput = () => {
      const step = (end ? Math.max : Math.min)(...sliders.map((each) => each.valueAsNumber));
      const [size, other] = [Number((step * scale.step).toPrecision(14)), numberIn(boxes[1 - end])];
      slider.value = step;
      boxes[end].value = step === (end ? scale.max : scale.min) ? "" : (end ? Math.max : Math.min)(size, other ?? size);
      gesture ??= channel.newGesture();
      channel.stream({ ...command(), gesture });
    };
    slider.onchange = () => {
      channel.send({ ...command(), gesture });
      gesture = null;
    };
  });

  function update(facet) {
    range.hidden = !facet.span;
    const wanted = JSON.stringify(facet);
    if (gesture || wanted === shown) return;
    shown = wanted;
    if (!facet.span) return;
    [column, scale] = [facet.column, sliderScale(facet.span)];
    facet.limits.forEach((limit, end) => {
      boxes[end].value = limit ?? "";
      boxes[end].placeholder = Number(facet.span[end].toPrecision(4));
      Object.assign(sliders[end], { min: scale.min, max: scale.max });
      sliders[end].value = limit === null ? (end ? scale.max : scale.min) : limit / scale.step;
    });
  }
  return { node: range, update };
}

// With nothing ticked all types are kept, so that one click keeps one type.
function checklist(channel) {
  const node = element("div", { className: "ppw-map-checklist", role: "group", "aria-label": "Types to keep" });
  let [listed, boxes] = [null, []];
  function update({ column, types = [] }) {
    const sorted = types.toSorted((a, b) => (a.code < 0) - (b.code < 0) || a.name.localeCompare(b.name, "en", { numeric: true }));
    const wanted = JSON.stringify([column, sorted.map(({ code, name, count, total }) => [code, name, count, total])]);
    if (wanted !== listed) {
      listed = wanted;
      const onchange = () => channel.send({ action: "keep", column, codes: boxes.filter((box) => box.checked).map((box) => Number(box.value)) });
      boxes = sorted.map(({ code }) => element("input", { type: "checkbox", value: code, onchange }));
      const entry = ({ name, ...counts }, index) =>
        element("label", { className: "ppw-map-entry", title: `Keep ${column}: ${name}` }, boxes[index], element("span", {}, name), " ", countOf(counts));
      node.replaceChildren(...sorted.map(entry));
    }
    const isFiltered = types.some((type) => type.hidden && type.total);
    sorted.forEach((type, index) => (boxes[index].checked = isFiltered && !type.hidden));
  }
  return { node, update };
}

export function filterOptions({ model, channel, surface }, hint, signal) {
  const sendColumns = () =>
    channel.send({ action: "columns", by: types.menu.value || null, size_by: sizes.menu.value || null });
  const [types, sizes] = [columnMenu(sendColumns), columnMenu(sendColumns)];
  const reset = button("Keep all", "Lift the whole filter", () => channel.send({ action: "unfilter" }));
  const menu = element("select", { onchange: () => channel.send({ action: "facet", column: menu.value }) });
  const [range, ticks, advice] = [rangeField(channel), checklist(channel), hint("")];
  const list = element("div", { className: "ppw-map-ticks" }, withMore(ticks.node, signal));

  function update() {
    const [columns, facet, { scene }] = [model.get("_choices"), model.get("_facet"), surface];
    types.fill(columns.types ?? [], scene?.by);
    sizes.fill(columns.sizes ?? [], scene?.sizeBy);
    const names = [...new Set([...(columns.types ?? []), ...(columns.sizes ?? [])])];
    fillMenu(menu, [...(facet.column ? [] : [["", "Choose…"]]), ...names.map((name) => [name, name])], facet.column ?? "");
    advice.firstChild.textContent = names.length ? "Tick the types to keep. Then filter by another column, if you wish." : "These points have no types or sizes.";
    advice.hidden = names.length > 0 && !facet.types;
    menu.disabled = fields[1].hidden = !names.length;
    range.update(facet);
    ticks.update(facet);
  }

  const row = (...content) => element("div", { className: "ppw-map-row" }, ...content);
  const fields = [
    row(labeled("Filter by", "The column to filter by. Conditions on other columns stay", menu), range.node, advice),
    row(labeled("Types", "The column that gives colors and shapes", types.menu), labeled("Sizes", "The column that gives sizes", sizes.menu), reset),
  ];
  watch(model, ["_facet"], update, signal);
  return { fields, list, update };
}
