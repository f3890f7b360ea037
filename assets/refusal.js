// A refusal by its control, with a button for each way out. The controls at the top of a page have
// the line of messages right under them, and so get a mark alone.
window.dab ??= {};

// The button of an offer, or the row of a table, says which controls a click on it sets.
document.addEventListener("click", ({ target }) => {
  const settings = JSON.parse(target.closest("[data-sets]")?.dataset.sets ?? "{}");
  for (const [field, value] of Object.entries(settings)) {
    target.closest("[data-view]").view?.setField(field, value);
  }
});

// True if the refusal now stands by its control.
dab.placeRefusal = (view, { refusal, field, offers = [] }) => {
  const { root } = view;
  root.querySelector(".refusal")?.remove();
  for (const old of root.querySelectorAll("[data-refused]")) old.removeAttribute("data-refused");
  const control = refusal && field && root.querySelector(`[data-field="${field}"]`);
  if (!control) return false;
  control.toggleAttribute("data-refused", true);
  control.closest("details:not(.menu)")?.toggleAttribute("open", true);
  if (control.closest(".top, .menu, section > .choices")) return false;
  const buttons = offers.map(({ label, settings }) => {
    const button = dab.element("button", {}, label);
    button.dataset.sets = JSON.stringify(settings);
    return button;
  });
  const note = dab.element("div", { className: "refusal" }, dab.element("p", {}, refusal));
  note.append(...buttons);
  (control.closest(".choices") ?? control).after(note);
  if (!control.contains(document.activeElement)) note.scrollIntoView({ block: "nearest" });
  return true;
};
