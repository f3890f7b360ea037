// A native range input with a play button, step buttons and a box to type in.
window.dab ??= {};
dab.Slider = class {
  static THUMB = 18; // its width in the style sheet

  constructor(root, onMove, onProblem) {
    const { element } = dab;
    const { label, name, value, unit } = root.dataset;
    Object.assign(this, { label, name, unit, onMove, onProblem, stops: [], index: 0 });
    this.wanted = value; // until there are stops to choose from
    this.isSweep = name !== "step";

    const button = (className, ariaLabel, onclick) =>
      element("button", { className: `icon ${className}`, ariaLabel, title: ariaLabel, onclick });
    this.play = button("play", "Play", () => this.setPlaying(!this.timer));
    this.range = element("input", { type: "range", ariaLabel: label });
    this.box = element("input", { type: "text", value, size: 5, inputMode: "decimal" });
    this.range.oninput = () => this.choose(this.nearest(this.range.valueAsNumber));
    this.box.onchange = () => this.type(this.box.value);
    this.box.onfocus = () => this.setPlaying(false);
    root.replaceChildren(
      this.play,
      button("back", "Step back", () => this.choose(this.index - 1)),
      button("forward", "Step forward", () => this.choose(this.index + 1)),
      element("label", {}, element("span", {}, label), this.box, unit),
      element("div", { className: "track" }, this.range),
    );
  }

  get value() {
    return this.stops[this.index];
  }

  get step() {
    return this.stops.length > 1 ? +(this.stops[1] - this.stops[0]).toFixed(9) : 0.1;
  }

  setStops(stops) {
    if (String(stops) === String(this.stops)) return;
    this.kept = this.value ?? this.kept ?? 0; // also through a time with no stops
    this.stops = stops;
    if (!stops.length) return;
    this.range.step = this.step;
    this.lay([stops[0], stops.at(-1)]);
    const wanted = this.wanted;
    this.wanted = null;
    this.move(this.nearest(wanted === null ? this.kept : Number(wanted) || 0));
    if (wanted === null) this.link();
    else if (new URLSearchParams(location.search).has(this.name)) this.type(wanted);
  }

  link() {
    this.onLink?.();
    dab.link({ [this.name]: this.value });
  }

  // The track runs between two stops, and with `pixels` the thumb stands there on the screen.
  lay([min, max], pixels) {
    if (!this.stops.length) return;
    Object.assign(this.range, { min, max });
    this.range.value = this.value;
    if (!pixels) return this.range.removeAttribute("style");
    const { THUMB } = dab.Slider;
    const left = pixels[0] - THUMB / 2 - this.range.parentNode.getBoundingClientRect().left;
    const width = pixels[1] - pixels[0] + THUMB;
    this.range.style.cssText = `margin-left: ${left}px; width: ${width}px`;
  }

  nearest(value) {
    return Math.round((value - this.stops[0]) / this.step);
  }

  type(text) {
    const value = text.trim() ? Number(text.replace("−", "-").replace(",", ".")) : Number.NaN;
    if (this.stops.includes(value)) return this.choose(this.stops.indexOf(value));
    if (!this.stops.length) return;
    const found = text.trim() ? `not “${text.slice(0, 40)}”` : "and is empty";
    const range = `from ${this.stops[0]} to ${this.stops.at(-1)} ${this.unit}`.trim();
    this.box.value = this.format();
    this.onProblem(
      `“${this.label}” must be a number ${range}, in steps of ${this.step}, ${found}.`,
    );
  }

  // A move by the visitor, which stops the playing.
  choose(index) {
    if (!this.stops.length) return;
    this.setPlaying(false);
    this.move(index);
    this.onProblem("");
    this.link();
  }

  move(index) {
    this.index = Math.min(Math.max(index, 0), Math.max(this.stops.length - 1, 0));
    if (!this.stops.length) return;
    this.range.value = this.value;
    this.range.ariaValueText = `${this.format()} ${this.unit}`.trim();
    this.box.value = this.format();
    this.onMove();
  }

  format() {
    const places = (number) => number.toFixed(9).replace(/0+$/, "").split(".")[1].length;
    const least = this.unit === "dB" ? 1 : 0;
    return this.value.toFixed(Math.max(least, places(this.step), places(this.stops[0])));
  }

  setPlaying(isPlaying) {
    if (this.timer) this.link();
    this.timer = clearInterval(this.timer);
    if (isPlaying && this.stops.length > 1) {
      const last = () => this.stops.length - 1;
      if (this.index === last()) this.move(0);
      // A step has a sentence to read; a sweep is a film.
      const film = Math.min(Math.max(12000 / last(), 50), 500);
      const pause = this.isSweep ? film : Math.max(Math.min(1100, 40000 / last()), 60);
      this.timer = setInterval(() => {
        this.move(this.index + 1);
        if (this.index >= last()) this.setPlaying(false);
      }, pause);
    }
    this.play.classList.toggle("playing", Boolean(this.timer));
    this.play.title = this.play.ariaLabel = this.timer ? "Pause" : "Play";
  }
};
