// The button Prove it: it puts the slider's SNR in the field "prove", and shows where the proof goes.
document.addEventListener("click", async ({ target }) => {
  if (target.dataset?.part !== "prove") return;
  const { view } = target.closest("[data-view]");
  if (!view?.values) return;
  if (view.halted) view.restart();
  // What was just typed must be accepted first, or the proof would be of the old SNR or gap.
  if (!(await view.until(() => view.slider.value !== undefined))) return;
  view.setField("prove", String(view.slider.value));
  const card = view.part("proof");
  if (!card.textContent) card.append(dab.element("h2", {}, "The proof"));
  card.parentNode.scrollIntoView({ block: "nearest", behavior: "smooth" });
});
