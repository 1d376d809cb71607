// The lineup's maps. Until the pick, `outcome` is empty and the panels differ only in their points.

import { element, svgNode, watch, widget } from "../base/dom.js";

const COUNT = 20;

function mapOf({ size, outline }, [filled, hollow = "", faint = ""]) {
  const svg = svgNode("svg", { viewBox: `0 0 ${size.join(" ")}`, "aria-hidden": true });
  const paths = { plot: outline, faint, filled, ring: hollow, hole: hollow };
  svg.append(...Object.entries(paths).map(([style, d]) => svgNode("path", { d, class: `ppw-panel-${style}` })));
  return svg;
}

export default widget(({ model, el, signal }) => {
  const panels = Array.from({ length: COUNT }, (_, index) => {
    const number = index + 1;
    const [tag, rank, map] = [element("b"), element("span"), element("div")];
    const caption = element("div", { className: "ppw-panel-caption" }, tag, rank);
    const onclick = () => model.send({ pick: number, round: model.get("drawing").round });
    return { number, tag, rank, map, node: element("button", { type: "button", onclick }, caption, map) };
  });
  const buttons = panels.map(({ node }) => node);
  const grid = element("div", { className: "ppw-panels", role: "group", ariaLabel: "The lineup" }, ...buttons);
  el.append(grid);

  grid.onkeydown = (event) => {
    const columns = getComputedStyle(grid).gridTemplateColumns.split(" ").length;
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
    if (!step) return;
    event.preventDefault();
    event.stopPropagation();
    buttons[buttons.indexOf(event.target) + step]?.focus();
  };

  function drawMaps() {
    const drawing = model.get("drawing");
    if (!drawing.panels) return;
    const aspect = drawing.size[1] / drawing.size[0];
    grid.dataset.shape = aspect > 1.9 ? "tall" : aspect < 0.52 ? "wide" : "square";
    grid.style.setProperty("--dot", `${drawing.dot}px`);
    panels.forEach(({ map }, index) => map.replaceChildren(mapOf(drawing, drawing.panels[index])));
  }

  function drawOutcome() {
    const { picked, answer, ranks, waiting = false } = model.get("outcome");
    grid.ariaBusy = waiting;
    for (const { number, tag, rank, node } of panels) {
      const [isData, isPicked] = [number === answer, number === picked];
      const role = isData ? (isPicked ? "✓ Data" : "Data") : isPicked ? "✗ Pick" : "";
      tag.textContent = `${number} ${role}`.trim();
      rank.textContent = ranks ? `rank ${ranks[number - 1]}` : "";
      node.className = isData ? "ppw-panel-data" : isPicked ? "ppw-panel-wrong" : "";
      node.ariaDisabled = waiting || Boolean(ranks);
      node.ariaLabel = `Map ${tag.textContent} ${rank.textContent}`.trim();
      node.title = !ranks ? `Pick map ${number}` : isData ? "The data" : "Simulated";
    }
  }

  watch(model, ["drawing"], drawMaps, signal);
  watch(model, ["outcome"], drawOutcome, signal);
});
