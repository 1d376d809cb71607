// Building elements. Children that are strings become text, never HTML.

// Names with a hyphen, and `role`, are attributes; the others are properties.
export function element(tag, settings = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(settings)) {
    if (name.includes("-") || name === "role") node.setAttribute(name, value);
    else node[name] = value;
  }
  node.append(...children);
  return node;
}

export function svgNode(tag, attributes = {}, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text) node.textContent = text;
  return node;
}

export function button(words, title, onclick, settings = {}) {
  return element("button", { type: "button", title, onclick, ...settings }, words);
}

export function labeled(words, title, control) {
  control.setAttribute("aria-label", words);
  return element("label", { title }, element("span", {}, words), control);
}

// Options are [value, words] pairs. An unchanged list is left alone, since the menu may be open.
export function fillMenu(menu, options, value) {
  const listed = [...menu.options].map((option) => [option.value, option.text]);
  if (JSON.stringify(listed) !== JSON.stringify(options.map((pair) => pair.map(String)))) {
    menu.replaceChildren(...options.map(([key, words]) => new Option(words, key)));
  }
  menu.value = value;
}

// Calls the handler now and on every change of the traits, until the signal aborts.
export function watch(model, names, handler, signal) {
  for (const name of names) {
    const listener = () => handler();
    model.on(`change:${name}`, listener);
    signal.addEventListener("abort", () => model.off(`change:${name}`, listener));
  }
  handler();
}

// JupyterLab cancels every Enter that it hears in a cell's text box: no new line, change or submit.
// From menus, sliders and buttons it takes arrows and letters too: "x" would cut the cell.
function keepKeys(event) {
  const isForTheHost = event.ctrlKey || event.metaKey || event.altKey || event.key === "Escape";
  if (event.key === "Enter" ? event.target.matches("input, textarea") : !isForTheHost) event.stopPropagation();
}

// Turns `draw({ model, el, signal })` into a widget. The signal aborts when the view is removed.
export function widget(draw) {
  return {
    render({ model, el }) {
      const life = new AbortController();
      el.classList.add("ppw");
      el.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes our keys as its shortcuts
      el.addEventListener("keydown", keepKeys);
      draw({ model, el, signal: life.signal });
      return () => life.abort();
    },
  };
}

export function counted(number, noun) {
  return `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;
}
