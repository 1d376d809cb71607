// One builder for each kind of field. Each returns its node, and `show(field)` to update it.

import { element, fillMenu } from "../base/dom.js";
import { messageNode } from "../base/messages.js";
import { throttled } from "./pacing.js";

const SLIDER_STEPS = 200;

function labeled(field, ...controls) {
  const words = element("span", { className: "ppw-field-label" }, field.label);
  controls[0].setAttribute("aria-label", field.label);
  return element("label", {}, words, element("span", { className: "ppw-field-row" }, ...controls));
}

// A brief name lies over the closed menu, since a menu cannot have two texts for an option.
function select(field, send) {
  const menu = element("select");
  const brief = element("span", { className: "ppw-field-brief", ariaHidden: true });
  let briefs;
  function describe() {
    brief.textContent = briefs?.[menu.value] ?? "";
    menu.title = `${menu.selectedOptions[0]?.text ?? ""}\n${field.tooltip}`;
  }
  menu.onchange = () => {
    describe();
    send(menu.value);
  };
  function show(next) {
    briefs = next.briefs;
    fillMenu(menu, next.options, next.value);
    describe();
  }
  return { node: labeled(field, menu, brief), show };
}

// Text, not type="number": Python reads it, and can say what is wrong with it.
function numberBox(send) {
  const box = element("input", { type: "text", inputMode: "decimal", spellcheck: false });
  let typing = false;
  box.oninput = () => (typing = true);
  box.onblur = () => (typing = false);
  box.onchange = () => {
    typing = false;
    send(box.value);
  };
  function show({ text, placeholder }) {
    box.placeholder = placeholder;
    if (!typing) box.value = text;
  }
  return { box, show };
}

function number(field, send) {
  const { box, show } = numberBox(send);
  return { node: labeled(field, box), show };
}

function slider(field, send) {
  const typed = numberBox(send);
  const track = element("input", { type: "range", min: 0, max: SLIDER_STEPS });
  track.setAttribute("aria-label", `${field.label} slider`);
  const sendPaced = throttled(send);
  let latest, scale, idleTimer;

  const warp = (value) => (scale.log ? Math.log(value) : value);
  function valueAt(position) {
    const warped = warp(scale.low) + ((warp(scale.high) - warp(scale.low)) * position) / SLIDER_STEPS;
    const value = scale.log ? Math.exp(warped) : warped;
    return scale.whole ? Math.round(value) : Number(value.toPrecision(3));
  }
  // While the slider moves, its scale holds still and answers to earlier positions are ignored.
  track.oninput = () => {
    typed.box.value = valueAt(track.valueAsNumber);
    track.setAttribute("aria-valuetext", typed.box.value);
    sendPaced(typed.box.value);
    clearTimeout(idleTimer);
    idleTimer = setTimeout(() => {
      idleTimer = undefined;
      show(latest);
    }, 500);
  };
  function show(next) {
    latest = next;
    if (idleTimer) return;
    scale = next.scale;
    typed.show(next);
    if (valueAt(track.valueAsNumber) !== scale.at) {
      track.value = (SLIDER_STEPS * (warp(scale.at) - warp(scale.low))) / (warp(scale.high) - warp(scale.low));
    }
    track.setAttribute("aria-valuetext", next.text || next.placeholder);
  }
  return { node: labeled(field, typed.box, track), show };
}

function checkbox(field, send) {
  const box = element("input", { type: "checkbox", onchange: () => send(box.checked) });
  return { node: element("label", {}, box, field.label), show: ({ value }) => (box.checked = value) };
}

function button(field, send) {
  const node = element("button", { type: "button", onclick: () => send(null) });
  if (field.label) node.ariaLabel = field.label;
  function show({ text, expanded }) {
    node.textContent = text;
    node.ariaExpanded = expanded;
  }
  return { node, show };
}

function tabs(field, send) {
  const node = element("div", { role: "tablist", ariaLabel: field.label });
  const buttons = field.options.map(([key, words, title]) =>
    element("button", { type: "button", role: "tab", title, value: key, onclick: () => send(key) }, words),
  );
  node.append(...buttons);
  node.onkeydown = (event) => {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    const next = buttons.at((buttons.indexOf(event.target) + direction) % buttons.length);
    next.focus();
    next.click();
  };
  function show({ value }) {
    for (const tab of buttons) {
      tab.ariaSelected = tab.value === value;
      tab.tabIndex = tab.value === value ? 0 : -1;
    }
  }
  return { node, show };
}

function note() {
  const node = element("div");
  const show = ({ text, level }) => node.replaceChildren(level ? messageNode([level, text]) : text);
  return { node, show };
}

function code(field) {
  const text = element("pre", { tabIndex: 0, ariaLabel: field.label });
  const copy = element("button", { type: "button", title: "Copy the code to the clipboard" }, "Copy");
  copy.onclick = async () => {
    getSelection().selectAllChildren(text);
    try {
      await navigator.clipboard.writeText(text.textContent);
      copy.textContent = "Copied";
    } catch {
      copy.textContent = "Press Ctrl+C";
    }
  };
  function show(next) {
    if (text.textContent === next.text) return;
    text.textContent = next.text;
    copy.textContent = "Copy";
  }
  return { node: element("div", {}, copy, text), show };
}

function table(field) {
  const node = element("table", { ariaLabel: field.label });
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const show = ({ rows: [head, ...body] }) =>
    node.replaceChildren(row("th", head), ...body.map((cells) => row("td", cells)));
  return { node: element("div", {}, node), show };
}

function steps(field) {
  const node = element("ol", { ariaLabel: field.label });
  const card = ([title, text]) => element("li", {}, element("strong", {}, title), text);
  return { node, show: ({ items }) => node.replaceChildren(...items.map(card)) };
}

function progress() {
  const [bar, words] = [element("progress", { max: 1, ariaLabel: "Progress" }), element("span")];
  function show({ text, share }) {
    words.textContent = text;
    if (share == null) bar.removeAttribute("value");
    else bar.value = share;
  }
  return { node: element("div", {}, bar, words), show };
}

function heading(field) {
  return { node: element("div", {}, field.label), show() {} };
}

export const CONTROLS = { heading, select, number, slider, checkbox, button, tabs, note, code, table, steps, progress };
