// What a capture does to the rest of /rate: the menu follows it, and the slider goes to its SNR.
window.dab ??= {};
dab.handleCapture = (view) => {
  const AS_SENT = "sent"; // the choice of constellation that takes the points from the capture
  const card = view.root.querySelector(".captured");
  if (!card) return;
  let settled = ""; // the capture for which a constellation has been found
  let replaced = "16apsk"; // the choice that comes back when the capture is removed
  let shownSnr = "";

  // The constellation that was on the page before an upload may have nothing to do with it. So
  // that one gives way in silence, while one that is chosen later is refused.
  function followNewCapture() {
    const { capture, set } = view.values;
    if (capture === settled || set === AS_SENT) return;
    const offer = view.root.querySelector(".refusal [data-sets]");
    if (!offer || JSON.parse(offer.dataset.sets).set !== AS_SENT) return;
    replaced = set;
    offer.click();
  }

  function moveSlider(snr) {
    if (snr === shownSnr || !view.slider.stops.length) return;
    shownSnr = snr;
    view.slider.choose(view.slider.nearest(Number(snr)));
  }

  function update() {
    if (!view.values) return;
    const snr = card.querySelector("[data-snr]")?.dataset.snr;
    if (!view.values.capture) {
      settled = shownSnr = "";
      if (view.values.set === AS_SENT) view.setField("set", replaced);
    } else if (view.refusal) {
      followNewCapture();
    } else if (snr) {
      settled = view.values.capture;
      moveSlider(snr);
    }
  }

  const observer = new MutationObserver(update);
  for (const part of [card, view.part("capture"), view.root.querySelector(".source")]) {
    observer.observe(part, { childList: true });
  }
};
