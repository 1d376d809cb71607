// Two handles that set the range of distances, by pointer or by keyboard.

import { svgNode } from "./layers.js";
import { numberText, roundStep } from "./scales.js";

// For this long after a gesture, scenes may still answer an earlier position of the handle.
const ECHO_MS = 500;
const KEY_STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 };

export function rangeHandles(svg, onChange) {
  const node = svgNode("g", { class: "ppw-chart-range" });
  const shade = svgNode("path", { class: "ppw-chart-shade" });
  const caption = svgNode("text", { "text-anchor": "middle", y: 12 });
  let frame, ends, sent, echoTimer;
  let dragging = false;

  const step = () => roundStep(frame.xDomain[1] - frame.xDomain[0], 200);
  const handles = ["Start of the test range", "End of the test range"].map(makeHandle);
  node.append(shade, caption, ...handles);

  function move(side, value) {
    const [least, most] = side ? [ends[0] + step(), frame.xDomain[1]] : [frame.xDomain[0], ends[1] - step()];
    const round = Number((Math.round(value / step()) * step()).toPrecision(12));
    const next = value >= most ? most : value <= least ? least : Math.min(Math.max(round, least), most);
    if (next === ends[side] || least > most) return;
    ends[side] = next;
    place();
    onChange([...ends]);
    holdOffEchoes();
  }

  function holdOffEchoes() {
    clearTimeout(echoTimer);
    echoTimer = setTimeout(() => {
      echoTimer = undefined;
      update(sent, frame);
    }, ECHO_MS);
  }

  function makeHandle(label, side) {
    const handle = svgNode("g", { role: "slider", tabindex: 0, "aria-label": label });
    handle.append(
      svgNode("title", {}, `${label}. Drag it, or use the arrow keys.`),
      svgNode("path", { class: "ppw-chart-reach" }),
      svgNode("path", { class: "ppw-chart-stem" }),
      svgNode("rect", { class: "ppw-chart-grip", x: -5, y: 2, width: 10, height: 16, rx: 3 }),
    );
    handle.onpointerdown = (event) => {
      dragging = true;
      handle.setPointerCapture(event.pointerId);
    };
    handle.onpointermove = (event) => {
      if (dragging) move(side, frame.scaleX.invert(event.clientX - svg.getBoundingClientRect().left));
    };
    handle.onlostpointercapture = () => {
      dragging = false;
      holdOffEchoes();
    };
    handle.onkeydown = (event) => {
      const steps = { ...KEY_STEPS, Home: -Infinity, End: Infinity }[event.key];
      if (!steps) return;
      event.preventDefault();
      event.stopPropagation();
      move(side, ends[side] + steps * step());
    };
    return handle;
  }

  function place() {
    const { left, right, top, bottom, scaleX, xDomain } = frame;
    const [from, to] = ends.map((end) => Math.min(Math.max(scaleX(end), left), right));
    shade.setAttribute("d", `M${left} ${top}H${from}V${bottom}H${left}ZM${to} ${top}H${right}V${bottom}H${to}Z`);
    node.dataset.ahead = ends.some((end, side) => end !== sent[side]);
    caption.setAttribute("x", (from + to) / 2);
    caption.textContent = to - from < 170 ? "" : `test range ${ends.map((end) => numberText(end)).join(" to ")}`;
    handles.forEach((handle, side) => {
      handle.setAttribute("transform", `translate(${side ? to : from})`);
      handle.setAttribute("aria-valuemin", xDomain[0]);
      handle.setAttribute("aria-valuemax", xDomain[1]);
      handle.setAttribute("aria-valuenow", ends[side]);
      for (const path of handle.querySelectorAll("path")) path.setAttribute("d", `M0 2V${bottom}`);
    });
  }

  function update(range, newFrame) {
    [sent, frame] = [range, newFrame];
    node.style.display = range ? "" : "none";
    node.dataset.ahead = false;
    if (!range) return;
    if (!ends || !(dragging || echoTimer)) ends = [...range];
    place();
  }

  return { node, update };
}
