// @ts-check
// Remembers which file holds this tab's work. A session's storage outlasts a reload, and no more.

const KEY = "ppwidgets-work";

/** @param {{model: {get(name: string): string, on(event: string, handler: () => void): void, send(content: object): void}}} widget */
function render({ model }) {
  try {
    const earlier = sessionStorage.getItem(KEY);
    model.on("change:token", () => sessionStorage.setItem(KEY, model.get("token")));
    model.send({ earlier });
  } catch {
    // The browser forbids storage, so a reload starts anew.
  }
}

export default { render };
