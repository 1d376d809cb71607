// Draws the shapes that Python sends, and reports how the two handles are moved.

import { element, svgNode, watch, widget } from "../base/dom.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const HANDLES = {
  point: ["The point", "Drag the point, or move it with the arrow keys. Shift takes larger steps."],
  radius: ["The radius", "Drag to set the radius. Up and Down change it; Left and Right turn it."],
};
// If an answer is lost, as when the kernel restarts, dragging resumes after this long.
const PATIENCE_MS = 1000;

// One position travels at a time, so that a slow kernel never falls behind the pointer.
function pacedSender(model, signal) {
  let waiting, timer;
  function flush() {
    clearTimeout(timer);
    timer = waiting && setTimeout(flush, PATIENCE_MS);
    if (waiting) model.send(waiting);
    waiting = undefined;
  }
  model.on("msg:custom", flush);
  signal.addEventListener("abort", () => model.off("msg:custom", flush));
  return (message) => {
    waiting = message;
    if (!timer) flush();
  };
}

export default widget(({ model, el, signal }) => {
  const clipId = `ppw-clip-${Math.random().toString(36).slice(2)}`;
  const [svg, clip, clipPath] = [svgNode("svg", { role: "img" }), svgNode("clipPath", { id: clipId }), svgNode("path")];
  const [backdrop, overlay] = [svgNode("g"), svgNode("g")];
  const stage = element("div", { className: "ppw-sketch-stage" }, svg);
  const key = element("div", { className: "ppw-sketch-key" });
  const send = pacedSender(model, signal);
  clipPath.setAttribute("clip-rule", "evenodd");
  clip.append(clipPath);
  svg.append(clip, backdrop, overlay);
  el.classList.add("ppw-sketch");
  el.append(stage, key);

  const handles = Object.entries(HANDLES).map(([name, [ariaLabel, title]]) => {
    const handle = element("div", { className: `ppw-sketch-${name}`, role: "application", tabIndex: 0, ariaLabel, title });
    handle.dataset.handle = name;
    handle.onkeydown = (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      event.stopPropagation();
      model.send({ handle: name, step: ARROWS[event.key].map((step) => step * (event.shiftKey ? 5 : 1)) });
    };
    return handle;
  });
  stage.append(...handles);

  let held;
  function drag({ clientX, clientY }) {
    const { left, top, width, height } = stage.getBoundingClientRect();
    const shares = [(clientX - left) / width, (clientY - top) / height];
    // In map coordinates, since the view may have changed by the time that the kernel reads them.
    const [start, end] = model.get("backdrop").corners;
    const to = shares.map((share, k) => start[k] + Math.min(Math.max(share, 0), 1) * (end[k] - start[k]));
    send({ handle: held, to });
  }
  stage.onpointerdown = (event) => {
    if (event.button) return;
    held = event.target.dataset.handle ?? "point";
    stage.setPointerCapture(event.pointerId);
    if (!event.target.dataset.handle) drag(event);
  };
  stage.onmousedown = (event) => {
    event.preventDefault();
    handles.find((handle) => handle.dataset.handle === held)?.focus({ preventScroll: true });
  };
  stage.onpointermove = (event) => held && drag(event);
  stage.onlostpointercapture = () => (held = undefined);

  function shape({ style, d, clipped }) {
    const node = svgNode("path", { d, class: `ppw-shape-${style}` });
    if (clipped) node.setAttribute("clip-path", `url(#${clipId})`);
    return node;
  }

  function keyEntry([styles, swatch, words]) {
    const picture = svgNode("svg", { width: 18, height: 12, "aria-hidden": true });
    const d = { dot: "M9 6h0", line: "M1 6H17", area: "M2 1H16V11H2Z" }[swatch];
    picture.append(...styles.split(" ").map((style) => shape({ style, d })));
    return element("span", {}, picture, words);
  }

  function drawBackdrop() {
    const { size, shapes, clip: outline, dot } = model.get("backdrop");
    if (!size) return;
    svg.setAttribute("viewBox", `0 0 ${size.join(" ")}`);
    stage.style.aspectRatio = size.join(" / ");
    stage.style.setProperty("--dot", `${dot}px`);
    clipPath.setAttribute("d", outline);
    backdrop.replaceChildren(...shapes.map(shape));
  }

  function drawOverlay() {
    const { shapes, places, legend, description } = model.get("overlay");
    if (!shapes) return;
    svg.setAttribute("aria-label", description);
    overlay.replaceChildren(...shapes.map(shape));
    key.replaceChildren(...legend.map(keyEntry));
    for (const handle of handles) {
      const [x, y] = places[handle.dataset.handle];
      Object.assign(handle.style, { left: `${100 * x}%`, top: `${100 * y}%` });
    }
  }

  watch(model, ["backdrop"], drawBackdrop, signal);
  watch(model, ["overlay"], drawOverlay, signal);
});
