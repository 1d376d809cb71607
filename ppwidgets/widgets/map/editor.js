// The editor: toolbar, the tool's options, the map with its messages, and the legend.

import { button, element, watch, widget } from "../base/dom.js";
import { messageList, messageNode } from "../base/messages.js";
import { showBackground } from "./background.js";
import { pointCard } from "./card.js";
import { Channel } from "./channel.js";
import { enlarger } from "./enlarge.js";
import { Input, KEY_HELP, historyAction } from "./input.js";
import { FEW_TYPES, brief, legend } from "./legend.js";
import { toolOptions } from "./options.js";
import { makePen } from "./pen.js";
import { ringsOf } from "./scene.js";
import { conditionChips, editBar } from "./state.js";
import { Surface } from "./surface.js";
import { toolbar } from "./toolbar.js";

const SHORT_KEY_HELP = "Arrows move · N: next point · Enter acts";
const LEGEND_ROW = 18;
const CONTROLS_HEIGHT = 120;
const AUTOMATIC_HEIGHTS = [330, 520];

// Messages lie over the map, so that it does not jump when one appears.
function notices({ model, channel, surface }, signal) {
  const answer = (action) => () => {
    channel.send({ action });
    surface.node.focus({ preventScroll: true });
  };
  const accept = button("", "Undo brings the points back", answer("accept"));
  const dismiss = button("Dismiss", "Hide this message (Escape)", answer("dismiss"));
  const buttons = element("div", { className: "ppw-map-answers" }, accept, dismiss);
  const node = element("div", { className: "ppw-map-notices" }, messageList(model, signal), buttons);
  function update() {
    node.hidden = !model.get("messages").length;
    const offer = model.get("_offer");
    accept.textContent = offer.words ?? "";
    accept.hidden = !offer.words;
    surface.proposal = offer.words && { ...offer, rings: ringsOf(offer) };
    surface.redrawOverlay();
  }
  watch(model, ["messages", "_offer"], update, signal);
  return node;
}

// Edits show before Python confirms them, so without this a stopped kernel would go unnoticed.
function silenceNotice(channel) {
  const words = "Python has not confirmed this edit. It may be busy; if it was restarted, run the cell again.";
  const node = element("div", { className: "ppw-map-notices", hidden: true });
  channel.onSilence = (isSilent) => {
    node.hidden = !isSilent;
    node.replaceChildren(isSilent ? messageNode(["warning", words]) : "");
  };
  return node;
}

function readout(surface, input) {
  const node = element("div", { className: "ppw-map-readout" });
  input.onMoved = (place, byKey) => {
    node.ariaLive = byKey ? "polite" : "off";
    if (!place) return node.replaceChildren();
    const { scene, view } = surface;
    const row = scene.nearest(place, 7 / view.scale);
    const { x, y } = row === undefined ? place : scene.place(row);
    // A surveyed coordinate is short, and is shown as it is.
    const short = (value) => (row !== undefined && `${value}`.length <= 12 ? value : view.round(value));
    const parts = [`x ${short(x)}, y ${short(y)}`];
    if (row !== undefined && !input.tool.hover) {
      parts.push(scene.types.find((type) => type.code === scene.codes[row])?.name);
      if (Number.isFinite(scene.sizes?.[row])) parts.push(`${scene.sizeBy} ${brief(scene.sizes[row])}`);
    }
    if (scene.contains({ x, y })) parts.push(...surface.layers.read({ x, y }, scene.ids[row]));
    node.textContent = parts.filter(Boolean).join(" · ");
  };
  return node;
}

// Shown on arriving by Tab. It covers points, so the first key takes it away.
function keyHint({ node: map }) {
  const node = element("div", { className: "ppw-map-keys", hidden: true }, SHORT_KEY_HELP);
  map.addEventListener("keyup", ({ key }) => key === "Tab" && (node.hidden = false));
  for (const type of ["keydown", "pointerdown", "blur"]) map.addEventListener(type, () => (node.hidden = true));
  return node;
}

function switchType({ channel, surface }, type, alone) {
  const gesture = channel.newGesture();
  const hide = (codes, hidden) => channel.send({ action: "hide", codes, hidden, gesture });
  hide([type.code], !alone && !type.hidden);
  if (alone) hide(surface.scene.types.map(({ code }) => code).filter((code) => code !== type.code), true);
}

export default widget(({ model, el, signal }) => {
  const surface = new Surface(signal);
  const channel = new Channel(model, surface, signal);
  const map = { model, surface, channel, pen: makePen(channel), card: pointCard(model, surface, signal) };
  const input = new Input(surface, channel, signal);
  const options = toolOptions(map, input, signal);
  const key = legend(surface, signal, (type, alone) => switchType(map, type, alone));
  const tools = toolbar(chooseTool, (action) => channel.send({ action }));
  const invitation = element("div", { className: "ppw-map-invitation" }, "Click in the window to add points");
  const fit = button("Show all", "Fit the whole window in view (0)", () => surface.fit(), { className: "ppw-map-fit" });
  const overlays = [invitation, readout(surface, input), keyHint(surface), fit, map.card.node, notices(map, signal), silenceNotice(channel)];
  const stage = element("div", { className: "ppw-map-stage" }, surface.node, ...overlays);
  const side = element("div", { className: "ppw-map-side" }, options.list);
  const middle = element("div", { className: "ppw-map-middle" }, stage, side);
  const frame = element("div", { className: "ppw-map-frame" }, tools.node, options.node, middle, editBar(map, signal), key.node);
  const large = enlarger(el, frame, () => input.isUnderWay || model.get("messages").length > 0);
  key.head.prepend(large.open);
  key.head.append(conditionChips(map, signal));
  Object.assign(surface.node, { tabIndex: 0, role: "application", ariaDescription: KEY_HELP });
  el.classList.add("ppw-map", "ppw-editor");
  el.append(frame, large.dialog);

  // A box in which one types has an undo of its own.
  frame.onkeydown = (event) => {
    const action = historyAction(event);
    if (!action || event.target.matches("input:not([type=range])")) return;
    event.preventDefault();
    channel.send({ action });
  };

  function chooseTool(name) {
    model.set("tool", name);
    model.save_changes();
  }

  // Only a new pattern or a new width changes the height: the page must not jump during an edit.
  let sizedFor;
  function setHeight() {
    const { scene } = surface;
    const wanted = JSON.stringify([model.get("height"), scene?.source, el.clientWidth]);
    if (!scene || wanted === sizedFor) return;
    sizedFor = wanted;
    const [[xmin, ymin, xmax, ymax], [least, most]] = [scene.bounds, AUTOMATIC_HEIGHTS];
    const natural = CONTROLS_HEIGHT + ((el.clientWidth - 40) * (ymax - ymin)) / (xmax - xmin);
    frame.style.height = `${model.get("height") ?? Math.round(Math.min(Math.max(natural, least), most))}px`;
  }

  let described;
  function updateControls() {
    const { scene } = surface;
    if (!scene) return;
    const tool = model.get("tool");
    tools.update(tool, { ...model.get("_steps"), clear: scene.total }, scene.keptTotal < scene.total);
    invitation.hidden = Boolean(surface.paintBackground) || scene.total + scene.added.length > 0 || !["add", "spray"].includes(tool);
    fit.hidden = surface.view.fitted;
    surface.node.ariaLabel = surface.description;
    if (scene !== described) options.update(scene);
    described = scene;
    key.update();
    placeLegend(scene);
    map.card.update();
  }

  // Many types are listed beside the map, unless its window needs the width more.
  function placeLegend({ types, bounds: [xmin, ymin, xmax, ymax] }) {
    const room = frame.clientWidth / frame.clientHeight;
    const isBeside = types.length > FEW_TYPES && frame.clientWidth >= 380 && (xmax - xmin) / (ymax - ymin) < 1.4 * room;
    const entries = key.list.firstChild;
    const rows = Math.max(3, Math.floor((0.42 * (middle.clientHeight + entries.clientHeight)) / LEGEND_ROW));
    entries.style.maxHeight = isBeside ? "" : `${rows * LEGEND_ROW}px`;
    if (isBeside === side.contains(key.list)) return;
    if (isBeside) side.append(key.list);
    else key.head.after(key.list);
  }

  function showRadius() {
    surface.radius = model.get("radius");
    surface.redrawOverlay();
  }

  surface.onPainted = updateControls;
  // The layout must not change while the browser is reporting a resize.
  const resizing = new ResizeObserver(() => requestAnimationFrame(setHeight));
  resizing.observe(el);
  signal.addEventListener("abort", () => resizing.disconnect());
  watch(model, ["tool"], () => options.choose(model.get("tool")), signal);
  showBackground(map, signal);
  watch(model, ["_layers"], () => surface.showLayers(model.get("_layers")), signal);
  watch(model, ["radius"], showRadius, signal);
  watch(model, ["height", "_outline"], setHeight, signal);
  watch(model, ["_steps"], updateControls, signal);
});
