// What new points are like: their type and size, and the spray's settings.

import { button, element, fillMenu, labeled } from "../base/dom.js";
import { NO_TYPE } from "./scene.js";

const NEW_TYPE = "new";

export function numberBox(settings = {}) {
  return element("input", { type: "number", step: "any", className: "ppw-map-number", ...settings });
}

export function numberIn(box) {
  return Number.isFinite(box.valueAsNumber) ? box.valueAsNumber : null;
}

export function makePen(channel) {
  const menu = element("select");
  const name = element("input", { type: "text", maxLength: 80 });
  const size = numberBox({ placeholder: "none" });
  const count = numberBox({ value: 10, min: 1, max: 1000, step: 1 });
  const radius = numberBox({ min: 0 });
  const sizeField = labeled("Size", "The size of new points. Leave it empty if it is not known", size);
  const marks = [labeled("Type", "The type of new points", menu), sizeField];
  const spray = [
    labeled("Points", "How many points one click sprays", count),
    labeled("Radius", "How far the sprayed points scatter", radius),
  ];
  const naming = element(
    "form",
    { className: "ppw-map-naming", hidden: true },
    labeled("New type", "The name of the new type, for example a species", name),
    button("Create", "Draw points of this type from now on", null, { type: "submit" }),
    button("Cancel", "Keep the type as it was", () => showNaming(false)),
  );
  let [chosen, awaited, source] = [NO_TYPE, null, null];

  function showNaming(isShown) {
    naming.hidden = !isShown;
    menu.value = chosen;
    name.value = "";
    (isShown ? name : menu).focus();
  }
  menu.onchange = () => (menu.value === NEW_TYPE ? showNaming(true) : (chosen = Number(menu.value)));
  naming.onkeydown = (event) => {
    if (event.key === "Escape") showNaming(false);
  };
  naming.onsubmit = (event) => {
    event.preventDefault();
    awaited = name.value.trim();
    channel.send({ action: "type", name: awaited });
    showNaming(false);
  };

  function update(scene) {
    if (scene.source !== source) {
      const [xmin, ymin, xmax, ymax] = scene.bounds;
      radius.value = Number((Math.sqrt((xmax - xmin) * (ymax - ymin)) / 14).toPrecision(1));
      [source, chosen, size.value] = [scene.source, NO_TYPE, ""];
    }
    const types = scene.types.filter((type) => type.code !== NO_TYPE);
    const created = types.find((type) => type.name === awaited);
    if (created) [chosen, awaited] = [created.code, null];
    if (!types[chosen]) chosen = types.length ? 0 : NO_TYPE;
    const options = types.length ? types.map((type) => [type.code, type.name]) : [[NO_TYPE, "None"]];
    fillMenu(menu, [...options, [NEW_TYPE, "New type…"]], chosen);
    sizeField.hidden = scene.sizeBy === null;
    sizeField.firstChild.textContent = size.ariaLabel = scene.sizeBy ?? "Size";
  }

  return {
    fields: { marks, spray, naming },
    update,
    marks: () => ({ code: chosen, size: numberIn(size) }),
    spray: () => ({ count: Math.round(numberIn(count) ?? 0), radius: numberIn(radius) ?? 0 }),
  };
}
