// Commands to Python. An edit shows at once, and Python's answer then confirms or withdraws it.

import { watch } from "../base/dom.js";
import { sceneOf } from "./scene.js";

const PATIENCE = 5000;

export class Channel {
  onSilence = () => {}; // called with whether Python has stopped answering
  #timer;
  #name = Math.random().toString(36).slice(2); // a widget may have several views
  #gestures = 0;
  #sent = 0;
  #answered = 0;
  #expected = [];
  #waiting = null;
  #preview = null;

  constructor(model, surface, signal) {
    Object.assign(this, { model, surface });
    watch(model, ["_outline", "_points"], () => this.#rebuild(), signal);
    watch(model, ["_done"], () => this.#onAnswer(), signal);
  }

  // Commands that carry the same gesture are one step for Undo.
  newGesture() {
    return `${this.#name}:${++this.#gestures}`;
  }

  // `expect(scene)` makes the change that Python is expected to make.
  send(command, expect) {
    this.#waiting = this.#preview = null;
    this.#post(command);
    if (expect) this.#expected.push({ serial: this.#sent, expect });
    this.#apply(expect);
  }

  // For a drag: one command is under way at a time, and only the latest waits for its turn.
  stream(command, expect) {
    this.#preview = expect;
    this.#apply(expect);
    if (this.#answered < this.#sent) this.#waiting = command;
    else this.#post(command);
  }

  #apply(expect) {
    if (!expect) return;
    expect(this.surface.scene);
    this.surface.redraw();
  }

  #post(command) {
    this.model.send({ ...command, serial: `${this.#name}:${++this.#sent}` });
    this.surface.node.ariaBusy = this.surface.node.dataset.ahead = true;
    this.#timer ??= setTimeout(() => this.onSilence(true), PATIENCE);
  }

  #onAnswer() {
    const [name, serial] = this.model.get("_done").split(":");
    if (name !== this.#name) return;
    this.#answered = Number(serial);
    clearTimeout(this.#timer);
    this.#timer = this.#answered < this.#sent ? setTimeout(() => this.onSilence(true), PATIENCE) : undefined;
    this.onSilence(false);
    const open = this.#expected.filter((entry) => entry.serial > this.#answered);
    if (open.length < this.#expected.length) {
      this.#expected = open;
      this.#rebuild();
    }
    if (this.#answered < this.#sent) return;
    this.surface.node.ariaBusy = this.surface.node.dataset.ahead = false;
    if (this.#waiting) this.#post(this.#waiting);
    this.#waiting = null;
  }

  #rebuild() {
    const scene = sceneOf(this.model);
    if (!scene) return;
    for (const { expect } of this.#expected) expect(scene);
    this.#preview?.(scene);
    this.surface.show(scene);
  }
}
