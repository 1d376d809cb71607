// The verdict. Once it is out of date it is labeled so at once, and withdrawn after a blink.

import { button, counted, element, watch, widget } from "../base/dom.js";
import { messageNode } from "../base/messages.js";

// Most answers come sooner than this, and withdrawing the old one for them would only flicker.
const BLINK_MS = 150;
// A finding with more letters wraps, and the test then fills its last line.
const ONE_LINE = 72;
const WITHDRAWN = { state: "working", sentence: "Working out the result…" };

function chipNode({ kind, name, p, chosen, rejects, title }) {
  const chip = element("div", { className: "ppw-chip", title }, element("span", {}, name), element("b", {}, `p = ${p}`));
  Object.assign(chip.dataset, { test: kind, chosen, rejects });
  return chip;
}

function sentenceNode({ sentence = "", lead }) {
  if (!lead) return element("span", {}, sentence);
  const className = lead.length > ONE_LINE ? "ppw-run-in" : "";
  return element("span", {}, element("b", {}, lead), element("small", { className }, sentence.slice(lead.length)));
}

function render({ model, el, signal }) {
  const chips = element("div", { className: "ppw-chips" });
  const sentence = element("p", { className: "ppw-sentence", role: "status" });
  const flags = element("div", { className: "ppw-messages" });
  const firstCaution = element("summary");
  const moreCautions = element("ul");
  const cautions = element("details", { className: "ppw-cautions" }, firstCaution, moreCautions);
  const [count, seed] = [element("span"), element("span", { title: "The same seed gives the same simulations." })];
  const rounding = element("span", { title: "The resolution of the data, and of every simulation. Change it under Test settings." });
  const bar = element("progress", { max: 1, "aria-label": "Progress" });
  const control = button("", "", () => model.send({ action: control.value }));
  const running = element("div", { className: "ppw-running" }, bar, control);
  const run = element("div", { className: "ppw-run" }, count, seed, rounding, running);
  el.classList.add("ppw-verdict");
  const outdated = element("span", { className: "ppw-outdated-label" }, "Out of date: updating…");
  el.append(chips, sentence, run, flags, cautions, outdated);
  let blink, shownFlags;

  function flagNode([level, text, action]) {
    const node = messageNode([level, text]);
    if (action) node.append(" ", button(action[1], action[2], () => model.send({ action: action[0] })));
    return node;
  }

  function showProgress({ words, share, action }) {
    count.textContent = words;
    running.hidden = !action;
    if (action) [control.value, control.textContent, control.title] = action;
    if (share == null) bar.removeAttribute("value");
    else bar.value = share;
  }

  function showCautions([first, ...rest] = []) {
    cautions.hidden = !first;
    firstCaution.replaceChildren(element("span", { title: first ?? "" }, first ?? ""), ...(rest.length ? [element("u", {}, counted(rest.length, "more note"))] : []));
    moreCautions.replaceChildren(...rest.map((text) => element("li", {}, text)));
  }

  function show(content) {
    el.classList.toggle("ppw-withdrawn", content.state === "working");
    chips.replaceChildren(...(content.chips ?? []).map(chipNode));
    sentence.replaceChildren(sentenceNode(content));
    seed.textContent = content.chips ? `seed ${content.seed}` : "";
    rounding.textContent = content.rounding ?? "";
    el.classList.toggle("ppw-unreliable", Boolean(content.unreliable));
    // Rebuilding unchanged flags would take the focus, and the click, from their buttons.
    if (JSON.stringify(content.flags) !== shownFlags) flags.replaceChildren(...(content.flags ?? []).map(flagNode));
    shownFlags = JSON.stringify(content.flags);
    showCautions(content.cautions);
    if (content.progress) showProgress(content.progress);
  }

  function withdraw() {
    const content = model.get("content");
    blink = undefined;
    el.style.minHeight = `${el.offsetHeight}px`; // what lies below must not jump
    show(content.lagging ? WITHDRAWN : content);
  }

  function update() {
    const content = model.get("content");
    const isOld = content.state === "working" || content.lagging;
    el.dataset.state = isOld ? "working" : content.state;
    sentence.ariaBusy = isOld || content.state === "provisional";
    if (content.state === "working" && chips.hasChildNodes() && !content.sudden) {
      blink ??= setTimeout(withdraw, BLINK_MS); // further changes do not put it off
      return;
    }
    clearTimeout(blink);
    blink = content.lagging ? setTimeout(withdraw, BLINK_MS) : undefined;
    if (content.state === "working") return withdraw();
    if (!isOld && content.state !== "provisional") el.style.minHeight = "";
    show(content);
  }

  signal.addEventListener("abort", () => clearTimeout(blink));
  watch(model, ["content"], update, signal);
}

export default widget(render);
