// @ts-check
// Two sliders that set the range of distances. bqplot's own handles take no keys and have no names.

import { element } from "../base/dom.js";
import { numberText } from "./readout.js";

/** @typedef {{ range: number[] | null, limits: number[], step: number }} Content */

// For this long after a gesture, scenes may still answer an earlier position of the handle.
const ECHO_MS = 500;
/** @type {Record<string, number>} */
const KEY_STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10, Home: -Infinity, End: Infinity };

/**
 * @param {HTMLElement} area
 * @param {import("./readout.js").Ruler} ruler
 * @param {(ends: number[]) => void} onChange
 * @returns {(content: Content) => void}
 */
export function rangeHandles(area, ruler, onChange) {
  const handles = ["Start of the test range", "End of the test range"].map(makeHandle);
  const caption = element("div", { className: "ppw-chart-caption" }, element("span"));
  const node = element("div", { className: "ppw-chart-range" }, caption, ...handles);
  /** @type {Content} */
  let sent;
  let [ends, echoTimer, dragging] = [[0, 0], 0, false];
  area.append(node);

  /** @param {number} side @param {number} value */
  function move(side, value) {
    const { limits, step } = sent;
    const [least, most] = side ? [ends[0] + step, limits[1]] : [limits[0], ends[1] - step];
    const round = Number((Math.round(value / step) * step).toPrecision(12));
    const next = value >= most ? most : value <= least ? least : Math.min(Math.max(round, least), most);
    if (next === ends[side] || least > most) return;
    ends[side] = next;
    onChange([...ends]);
    holdOffEchoes();
    show(sent);
  }

  function holdOffEchoes() {
    clearTimeout(echoTimer);
    echoTimer = setTimeout(() => {
      echoTimer = 0;
      show(sent);
    }, ECHO_MS);
  }

  /** @param {string} label @param {number} side */
  function makeHandle(label, side) {
    /** @type {HTMLElement} */
    const handle = element("div", { role: "slider", tabIndex: 0, ariaLabel: label, title: `${label}. Drag it, or use the arrow keys.` });
    handle.onpointerdown = (event) => {
      dragging = true;
      handle.setPointerCapture(event.pointerId);
    };
    handle.onpointermove = (event) => dragging && move(side, ruler.at(event));
    handle.onlostpointercapture = () => {
      dragging = false;
      holdOffEchoes();
    };
    handle.onkeydown = (event) => {
      if (!KEY_STEPS[event.key]) return;
      event.preventDefault();
      event.stopPropagation();
      move(side, ends[side] + KEY_STEPS[event.key] * sent.step);
    };
    return handle;
  }

  /** @param {Content} content */
  function show(content) {
    const { range, limits } = (sent = content);
    if (range && (node.hidden || !(dragging || echoTimer))) ends = [...range];
    node.hidden = !range;
    node.dataset.ahead = Boolean(range?.some((end, side) => end !== ends[side]));
    caption.firstChild.textContent = `test range ${ends.map((end) => numberText(end)).join(" to ")}`;
    handles.forEach((handle, side) => {
      node.style.setProperty(side ? "--to" : "--from", `${100 * Math.min(Math.max(ruler.share(ends[side]), 0), 1)}%`);
      Object.assign(handle, { ariaValueMin: limits[0], ariaValueMax: limits[1], ariaValueNow: ends[side] });
    });
  }

  return show;
}
