// The tabs from which data come, with the progress of an upload.

import { button, element, watch, widget } from "../base/dom.js";
import { messageList, messageNode } from "../base/messages.js";
import { CONTROLS } from "../forms/controls.js";
import { datasetPane, pastePane, pathPane, uploadPane } from "./panes.js";
import { Transfer, megabytes } from "./transfer.js";

const TABS = {
  datasets: ["Data sets", "Real patterns that come with ppwidgets"],
  upload: ["Upload", "A file from this computer"],
  path: ["Path", "A file on the computer where Python runs"],
  paste: ["Paste", "Text from the clipboard"],
};
const SLOW = " Python has not answered yet. It may be busy with a large file or a cell; if it has stopped, restart it.";

function progressLine(onCancel) {
  const [bar, words] = [element("progress", { ariaLabel: "Progress" }), element("span", { role: "status" })];
  const cancel = button("Cancel", "Stop the upload", onCancel);
  const node = element("div", { className: "ppw-loader-progress", hidden: true }, bar, words, cancel);
  function show(state) {
    node.hidden = !state;
    if (!state) return;
    words.textContent = state.text + (state.isSlow ? SLOW : "");
    cancel.hidden = state.share === undefined;
    if (cancel.hidden) bar.removeAttribute("value");
    else bar.value = state.share;
  }
  return { node, show };
}

// Stopping the events keeps JupyterLab from opening the file, and the browser from leaving the page.
function acceptDrops(node, takeFiles) {
  for (const type of ["dragover", "dragleave", "drop"]) {
    node.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      node.classList.toggle("ppw-loader-over", type === "dragover");
      if (type === "drop") takeFiles([...event.dataTransfer.files]);
    });
  }
}

export default widget(({ model, el, signal }) => {
  const setup = model.get("_setup");
  const refusal = element("div", { className: "ppw-messages" });
  const progress = progressLine(() => transfer.cancel());
  const transfer = new Transfer(model, showState, signal);
  const refuse = (text) => refusal.replaceChildren(messageNode(["error", text]));

  function showState(state) {
    if (state) refusal.replaceChildren();
    progress.show(state);
    el.ariaBusy = Boolean(state);
  }

  function send(blob, name, isText) {
    if (blob.size > setup.mostBytes) {
      const sizes = `${name} has ${megabytes(blob.size)}, and the limit is ${megabytes(setup.mostBytes)}.`;
      return refuse(`${sizes} Save only the points and columns that you need.`);
    }
    const cure = "If it is a folder, zip it. If it is open in another program, close it there.";
    transfer.upload(blob, name, isText).catch((error) => refuse(`${name} could not be sent (${error.message}). ${cure}`));
  }

  function takeFiles(files) {
    showTab("upload");
    if (files.length > 1) refuse("Give one file at a time. For a shapefile, put its files in one zip file.");
    else if (files.length) send(files[0], files[0].name);
  }

  const panes = {
    datasets: datasetPane(setup.datasets, (name) => transfer.request(`Loading ${name}…`, { action: "dataset", name })),
    upload: uploadPane(setup, takeFiles),
    path: pathPane(setup, (path) => transfer.request(`Reading ${path}…`, { action: "path", path })),
    paste: pastePane(setup, (text) => send(new Blob([text]), "Pasted text", true)),
  };
  const body = element("div", { className: "ppw-loader-pane", role: "tabpanel" });
  let tabs;

  function showTab(value) {
    tabs.show({ value });
    body.ariaLabel = TABS[value][0];
    if (body.firstChild !== panes[value]) body.replaceChildren(panes[value]);
  }

  function build() {
    const offered = { datasets: setup.datasets.length > 0, path: model.get("allow_paths") };
    const options = Object.entries(TABS).flatMap(([key, words]) => (offered[key] === false ? [] : [[key, ...words]]));
    tabs = CONTROLS.tabs({ label: `Source of the ${setup.subject}`, options }, showTab);
    tabs.node.className = "ppw-field-tabs";
    el.replaceChildren(tabs.node, body, progress.node, refusal, messages);
    showTab(options[0][0]);
  }

  function markCurrent() {
    for (const entry of panes.datasets.children) entry.ariaCurrent = entry.value === model.get("current");
  }

  const messages = messageList(model, signal);
  el.classList.add("ppw-loader-chooser");
  acceptDrops(el, takeFiles);
  watch(model, ["allow_paths"], build, signal);
  watch(model, ["_upload_cues"], () => model.get("_upload_cues") && showTab("upload"), signal);
  watch(model, ["current"], markCurrent, signal);
});
