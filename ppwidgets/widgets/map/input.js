// Pointer and keyboard drive the same tools.
//
// A tool has `press(place, how)`, which starts a gesture, and `cursor(place)`. It may have
// `targets()` for the keyboard to step through, `remove(place)`, `doubleClick(place)`, `reset()`,
// `hover(place)`, `isUnderWay()`, `paint` (at the pointer) and `paintAlways`. A gesture may have `move(place)`,
// `end(place)`, `cancel()` and `paint`. If it `holds`, one Enter starts it and the next ends it.

import { stroke } from "./paint.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export const KEY_HELP =
  "Arrow keys move a crosshair, faster with Shift. N and P go to the next and previous point or corner. " +
  "Enter uses the tool, and picks up or puts down. Delete erases, Escape cancels, " +
  "plus and minus zoom, 0 shows the whole window, and Control+Z undoes.";

// "undo" or "redo", if that is what these keys ask for.
export function historyAction({ key, shiftKey, ctrlKey, metaKey, altKey }) {
  if (altKey || !(ctrlKey || metaKey)) return undefined;
  return { z: shiftKey ? "redo" : "undo", y: "redo" }[key.toLowerCase()];
}

export class Input {
  tool = null;
  place = null;
  onMoved = () => {};
  #gesture = null;
  #byKey = false;
  #target = -1;

  constructor(surface, channel, signal) {
    Object.assign(this, { surface, channel });
    const listen = (type, handler) => {
      const listener = (event) => {
        if (!surface.scene) return;
        handler(event);
        this.#refresh();
      };
      surface.node.addEventListener(type, listener, { signal, passive: false });
    };
    listen("pointerdown", (event) => this.#onPointerDown(event));
    listen("pointermove", (event) => event.isPrimary && this.#onPointerMove(event));
    listen("pointerup", (event) => event.isPrimary && !this.#byKey && this.#end());
    listen("pointercancel", () => this.#cancel());
    listen("pointerleave", () => this.#byKey || this.#gesture || (this.place = null));
    listen("dblclick", (event) => this.tool.doubleClick?.(this.#placeOf(event)));
    listen("wheel", (event) => this.#onWheel(event));
    listen("keydown", (event) => this.#onKey(event));
    listen("focus", () => surface.node.matches(":focus-visible") && !this.place && this.#goTo(surface.view.center));
    listen("blur", () => this.#onBlur());
    signal.addEventListener("abort", () => this.#cancel());
    surface.paintOverlay = (context, theme) => this.#paint(context, theme);
  }

  use(tool) {
    this.#cancel();
    this.tool?.reset?.();
    [this.tool, this.#target] = [tool, -1];
    this.surface.redrawOverlay();
  }

  get isUnderWay() {
    return Boolean(this.#gesture || this.tool.isUnderWay?.());
  }

  #refresh() {
    this.tool.hover?.(this.place);
    if (this.place) this.surface.node.style.cursor = this.tool.cursor(this.place);
    this.surface.redrawOverlay();
    this.onMoved(this.place, this.#byKey);
  }

  #placeOf({ clientX, clientY }) {
    const { left, top } = this.surface.node.getBoundingClientRect();
    return this.surface.view.place(clientX - left, clientY - top);
  }

  #onPointerDown(event) {
    if (event.button !== 0 || !event.isPrimary) return;
    event.preventDefault(); // or the notebook takes the focus, and Shift selects cells
    this.#cancel();
    this.#byKey = false;
    this.place = this.#placeOf(event);
    this.surface.node.focus({ preventScroll: true, focusVisible: false });
    this.surface.node.setPointerCapture(event.pointerId);
    this.#gesture = this.tool.press(this.place, { shiftKey: event.shiftKey });
  }

  #onPointerMove(event) {
    if (this.#byKey && this.#gesture) return;
    this.#byKey = false;
    this.place = this.#placeOf(event);
    this.#gesture?.move?.(this.place);
  }

  #end() {
    const gesture = this.#gesture;
    this.#gesture = null;
    gesture?.end?.(this.place);
  }

  #cancel() {
    const gesture = this.#gesture;
    this.#gesture = null;
    gesture?.cancel?.();
  }

  #onBlur() {
    if (!this.#byKey) return;
    this.#cancel();
    [this.place, this.#byKey] = [null, false];
  }

  // A plain scroll is left to the notebook, unless zooming is the tool.
  #onWheel(event) {
    if (!(event.ctrlKey || event.metaKey || this.tool.scrollZooms)) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.surface.zoom(Math.exp(-Math.min(Math.max(pixels, -150), 150) / 300), this.#placeOf(event));
  }

  #goTo({ x, y }) {
    const { view } = this.surface;
    const from = this.place ?? view.center;
    [this.place, this.#byKey] = [{ x, y }, true];
    if (!view.shows(this.place)) {
      const anchor = view.shows(from) ? from : view.center;
      view.pan(x - anchor.x, y - anchor.y);
      this.surface.redraw();
    }
    if (this.#gesture?.holds) this.#gesture.move(this.place);
  }

  #stepTarget(step) {
    const targets = this.tool.targets?.() ?? [];
    if (!targets.length || this.#gesture) return;
    this.#target = (Math.max(this.#target, step < 0 ? 0 : -1) + step + targets.length) % targets.length;
    this.#goTo(targets[this.#target]);
  }

  #enter(place, shiftKey) {
    if (this.#gesture) return this.#end();
    this.#goTo(place);
    this.#gesture = this.tool.press(place, { byKey: true, shiftKey });
    if (!this.#gesture.holds) this.#end();
  }

  #escape() {
    this.#cancel();
    this.tool.reset?.();
    this.channel.send({ action: "dismiss" });
  }

  #actionFor(event) {
    const { key, shiftKey, ctrlKey, metaKey, altKey, repeat } = event;
    const { surface } = this;
    const place = this.place ?? surface.view.center;
    if (altKey) return undefined;
    if (ctrlKey || metaKey) {
      const action = historyAction(event);
      return action && (() => (this.#gesture ? this.#cancel() : this.channel.send({ action })));
    }
    if (key in ARROWS) {
      const [dx, dy] = ARROWS[key].map((sign) => (sign * (shiftKey ? 24 : 3)) / surface.view.scale);
      return () => this.#goTo({ x: place.x + dx, y: place.y + dy });
    }
    const enter = () => repeat || this.#enter(place, shiftKey);
    const remove = () => this.#gesture || this.tool.remove?.(place);
    const zoomIn = () => surface.zoom(1.5, place);
    return {
      enter,
      " ": enter,
      delete: remove,
      backspace: remove,
      escape: () => this.#escape(),
      n: () => this.#stepTarget(1),
      p: () => this.#stepTarget(-1),
      "+": zoomIn,
      "=": zoomIn,
      "-": () => surface.zoom(1 / 1.5, place),
      0: () => surface.fit(),
    }[key.toLowerCase()];
  }

  #onKey(event) {
    const action = this.#actionFor(event);
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  #paint(context, theme) {
    const { place, tool } = this;
    tool?.paintAlways?.(context, theme, place);
    if (!place) return;
    (this.#gesture?.paint ?? tool.paint)?.(context, theme, place);
    if (!this.#byKey) return;
    const { view } = this.surface;
    const crosshair = new Path2D(`M${view.px(place.x)} ${view.py(place.y)}m-13 0h9m8 0h9m-13-13v9m0 8v9`);
    stroke(context, crosshair, theme.background, 4);
    stroke(context, crosshair, theme.text);
  }
}
