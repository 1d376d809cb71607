// @ts-check
// A crosshair that reads off the layers at the distance pointed at.

import { element } from "../base/dom.js";

/**
 * @typedef {object} Ruler The x axis of the plot area.
 * @property {(x: number) => number} share How far across a value lies, from 0 to 1.
 * @property {(event: PointerEvent) => number} at The value under the pointer.
 */

/** @param {number} value */
export function numberText(value, digits = 4) {
  if (!Number.isFinite(value)) return "no limit";
  const [size, rounded] = [Math.abs(value), Number(value.toPrecision(digits))];
  return (size >= 1e6 || (size > 0 && size < 1e-4) ? rounded.toExponential() : `${rounded}`).replace(/^-/, "−");
}

/** @type {(xs: Float64Array, x: number) => number} */
const nearest = (xs, x) => xs.reduce((best, each, k) => (Math.abs(each - x) < Math.abs(xs[best] - x) ? k : best), 0);

/** @param {DataView} bytes They need not be aligned. */
const floats = ({ buffer, byteOffset, byteLength }) => new Float64Array(buffer.slice(byteOffset, byteOffset + byteLength));

/**
 * @param {HTMLElement} area
 * @param {Ruler} ruler
 * @param {(x: number?) => void} onPoint
 * @param {AbortSignal} signal
 * @returns {(symbol: string, readouts: { words: string, columns: DataView[] }[]) => void}
 */
export function crosshair(area, ruler, onPoint, signal) {
  const readout = element("div", { className: "ppw-chart-readout" });
  const line = element("div", { className: "ppw-chart-crosshair" }, readout);
  /** @type {{ words: string, columns: Float64Array[] }[]} */
  let layers = [];
  /** @type {number?} */
  let pointed = null;
  let name = "";
  area.append(line);

  function draw() {
    const x = pointed;
    line.hidden = x === null || !layers.length;
    if (x === null) return;
    const lines = layers.flatMap(({ words, columns: [xs, ...columns] }) => {
      const values = columns.map((column) => column[nearest(xs, x)]);
      const isBeyond = x < xs[0] || x > xs[xs.length - 1]; // a band ends with the test's range
      return isBeyond || values.some(Number.isNaN) ? [] : [`${words}: ${values.map((value) => numberText(value, 3)).join(" to ")}`];
    });
    readout.textContent = [`${name} = ${numberText(x, 3)}`, ...lines].join("\n");
    readout.style.inset = ruler.share(x) > 0.5 ? "4px 10px auto auto" : "4px auto auto 10px";
    line.style.left = `${100 * ruler.share(x)}%`;
  }

  /** @param {number?} x */
  function point(x, steps = 0) {
    const [xs] = layers.map(({ columns }) => columns[0]).sort((a, b) => b.length - a.length);
    const next = x === null || !xs ? null : xs[Math.min(Math.max(nearest(xs, x) + steps * Math.ceil(xs.length / 50), 0), xs.length - 1)];
    if (next === pointed) return;
    pointed = next;
    draw();
    onPoint(pointed);
  }

  // The area lets the pointer through to the figure's marks, so it listens on the whole page.
  let wasOver = false;
  /** @param {PointerEvent} event */
  function follow(event) {
    const target = /** @type {Node?} */ (event.type === "pointerout" ? event.relatedTarget : event.target);
    const isOver = Boolean(area.closest(".ppw-chart")?.contains(target));
    const isInside = isOver && !event.buttons && Math.abs(ruler.share(ruler.at(event)) - 0.5) <= 0.5;
    if (isOver || wasOver) point(isInside ? ruler.at(event) : null);
    wasOver = isOver;
  }
  document.addEventListener("pointermove", follow, { signal, capture: true });
  document.addEventListener("pointerout", follow, { signal, capture: true });
  area.onblur = () => point(null);
  area.onkeydown = (event) => {
    const steps = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!steps || !layers.length) return;
    event.preventDefault();
    point(pointed ?? layers[0].columns[0][0], steps);
  };

  return (symbol, readouts) => {
    [name, layers] = [symbol, readouts.map(({ words, columns }) => ({ words, columns: columns.map(floats) }))];
    area.tabIndex = layers.length ? 0 : -1;
    draw();
  };
}
