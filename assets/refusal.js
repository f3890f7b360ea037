// A refusal by its control, with a button for each way out. The controls at the top of a page have
// the line of messages right under them, and so get a mark alone.
window.dab ??= {};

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
  const buttons = offers.map(([label, name, value]) =>
    dab.element("button", { onclick: () => view.setField(name, value) }, label),
  );
  const note = dab.element("div", { className: "refusal" }, dab.element("p", {}, refusal));
  note.append(...buttons);
  (control.closest(".choices") ?? control).after(note);
  if (!control.contains(document.activeElement)) note.scrollIntoView({ block: "nearest" });
  return true;
};
