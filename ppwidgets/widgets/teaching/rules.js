// The corrections side by side, as a table in which one row is chosen.

import { element, watch, widget } from "../base/dom.js";

const COLUMNS = [
  ["Correction", "The rule that makes up for the neighbors outside the plot."],
  ["Weight at r", "How many times a neighbor on the circle counts."],
  ["Neighbors within r", "The sum of the weights of the neighbors in the circle, each at its own distance."],
];

export default widget(({ model, el, signal }) => {
  const group = `ppw-rules-${Math.random().toString(36).slice(2)}`;
  const head = element("tr", {}, ...COLUMNS.map(([words, title]) => element("th", { title }, words)));
  const table = element("table", { ariaLabel: "Edge corrections" }, head);
  const rows = new Map();
  el.classList.add("ppw-rules");
  el.append(table);

  function addRow({ name, words }) {
    const radio = element("input", { type: "radio", name: group, onchange: () => model.send({ choose: name }) });
    const cells = [element("td"), element("td")];
    const node = element("tr", {}, element("td", {}, element("label", {}, radio, words)), ...cells);
    for (const cell of cells) cell.onclick = () => radio.click();
    table.append(node);
    rows.set(name, { node, radio, cells });
  }

  function draw() {
    for (const rule of model.get("rules")) {
      if (!rows.has(rule.name)) addRow(rule);
      const { node, radio, cells } = rows.get(rule.name);
      node.title = rule.tooltip;
      radio.checked = rule.chosen;
      cells.forEach((cell, index) => (cell.textContent = rule.cells[index]));
    }
  }

  watch(model, ["rules"], draw, signal);
});
