// The read-only map.

import { element, watch, widget } from "../base/dom.js";
import { legend } from "./legend.js";
import { sceneOf } from "./scene.js";
import { Surface } from "./surface.js";

export default widget(({ model, el, signal }) => {
  const surface = new Surface(signal);
  const key = legend(surface, signal);
  const caption = element("div", { className: "ppw-map-caption" });
  const frame = element("div", { className: "ppw-map-frame" }, caption, surface.node, key.node);
  el.classList.add("ppw-map");
  el.append(frame);

  frame.onclick = () => {
    if (!model.get("selectable")) return;
    model.set("selected", !model.get("selected"));
    model.save_changes();
  };
  frame.onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    event.stopPropagation();
    frame.click();
  };
  surface.onPainted = () => {
    key.update();
    frame.setAttribute("aria-label", [model.get("caption"), surface.description].filter(Boolean).join(": "));
  };

  function dress() {
    const selectable = model.get("selectable");
    frame.style.height = `${model.get("height")}px`;
    frame.setAttribute("role", selectable ? "button" : "img");
    frame.ariaPressed = selectable ? model.get("selected") : null;
    frame.classList.toggle("ppw-map-selected", model.get("selected"));
    if (selectable) frame.tabIndex = 0;
    else frame.removeAttribute("tabindex");
    caption.textContent = caption.title = model.get("caption");
    surface.axes = model.get("axes");
    surface.radius = model.get("radius");
    key.node.hidden = !surface.axes;
    surface.redraw();
  }

  watch(model, ["height", "caption", "axes", "radius", "selectable", "selected"], dress, signal);
  watch(model, ["_layers"], () => surface.showLayers(model.get("_layers")), signal);
  watch(model, ["_outline", "_points"], () => surface.show(sceneOf(model)), signal);
});
