// A native range input with a play button, step buttons and a box to type in.
window.dab ??= {};
dab.Slider = class {
  static THUMB = 18; // its width in the style sheet

  stops = [];
  index = 0;
  kept = 0; // the value to come back to after a time with no stops
  wanted = null; // a number that was typed or linked, and is not yet a stop
  problem = ""; // why the text in the box is refused
  timer = null; // while it plays
  onLink = () => {};
  onSeek = null; // asks for `wanted` to be solved. A saved page cannot

  // `onMove` is called at each new stop, and `onProblem` whenever `problem` changes.
  constructor(root, onMove, onProblem) {
    const { element } = dab;
    const { label, name, value, unit, low, high } = root.dataset;
    Object.assign(this, { label, name, unit, onMove, onProblem });
    this.allowed = { low: Number(low), high: Number(high), isWhole: "whole" in root.dataset };
    this.isSweep = name !== "step";
    this.first = value; // the text to start at, until there are stops to choose from
    this.isFirstAskedFor = new URLSearchParams(location.search).has(name);

    const button = (className, ariaLabel, onclick) =>
      element("button", { className: `icon ${className}`, ariaLabel, title: ariaLabel, onclick });
    this.play = button("play", "Play", () => this.setPlaying(!this.timer));
    this.range = element("input", { type: "range", ariaLabel: label });
    this.box = element("input", { type: "text", value, size: 5, inputMode: "decimal" });
    this.range.oninput = () => this.choose(this.nearest(this.range.valueAsNumber));
    this.range.onkeydown = (event) => this.stepByKey(event);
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

  // The value that the visitor has asked for, even if it is not solved yet.
  get target() {
    return this.wanted ?? this.value;
  }

  // The distances between neighbours. They are equal, but beside a stop that was typed.
  get spacings() {
    return this.stops.slice(1).map((stop, index) => +(stop - this.stops[index]).toFixed(9));
  }

  get step() {
    return this.stops.length > 1 ? Math.max(...this.spacings) : 0.1;
  }

  setStops(stops) {
    if (String(stops) === String(this.stops)) return;
    this.kept = this.value ?? this.kept;
    this.stops = stops;
    if (!stops.length) return;
    this.range.step = new Set(this.spacings).size > 1 ? "any" : this.step;
    this.lay([stops[0], stops.at(-1)]);
    const first = this.first;
    this.first = null;
    this.move(this.nearest(first === null ? (this.wanted ?? this.kept) : Number(first) || 0));
    if (first !== null && this.isFirstAskedFor) this.type(first);
    else if (first === null && this.wanted === null) this.link();
  }

  // Between uneven stops, the browser's own step would be a hundredth of the track.
  stepByKey(event) {
    const way = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (!way || this.range.step !== "any") return;
    event.preventDefault();
    this.choose(this.index + way);
  }

  link() {
    this.onLink();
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

  // Returns the index of the stop that is nearest to `value`.
  nearest(value) {
    const distances = this.stops.map((stop) => Math.abs(stop - value));
    return Math.max(distances.indexOf(Math.min(...distances)), 0);
  }

  // Goes to the number in `text`. One that is no stop is solved, if that can be done.
  type(text) {
    if (!this.stops.length) {
      Object.assign(this, { first: text, isFirstAskedFor: true });
      return;
    }
    const plain = text.trim().replace("−", "-").replace(",", ".");
    const isNumber = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain);
    const isAmbiguous = /^[1-9]\d*,\d{3}$/.test(text.trim()); // 1,024 is either of two numbers
    const value = isNumber && !isAmbiguous ? Number(plain) + 0 : Number.NaN;
    const { low, high, isWhole } = this.allowed;
    if (this.stops.includes(value)) {
      this.choose(this.stops.indexOf(value));
    } else if (!this.onSeek) {
      this.refuse(
        text,
        `${this.numbersIn(this.stops[0], this.stops.at(-1))}, in steps of ${this.step}`,
      );
    } else if (value >= low && value <= high && (!isWhole || Number.isInteger(value))) {
      this.wanted = value;
      this.box.value = text;
      this.setProblem("");
      this.onSeek();
    } else {
      this.refuse(text, this.numbersIn(low, high));
    }
  }

  // Ends the wait for `wanted`, once the server has given all the stops that it can.
  settle() {
    const index = this.stops.indexOf(this.wanted);
    if (index >= 0) this.choose(index);
    else this.refuse(String(this.wanted), this.numbersIn(this.stops[0], this.stops.at(-1)));
  }

  numbersIn(low, high) {
    const kind = this.allowed.isWhole ? "a whole number" : "a number";
    return `${kind} from ${low} to ${high} ${this.unit}`.trim();
  }

  // The text stays in the box, marked, until it is mended or the slider is moved.
  refuse(text, allowed) {
    const given = text.trim() ? `not “${text.slice(0, 40)}”` : "and is empty";
    this.wanted = null;
    this.box.value = text;
    this.setProblem(`“${this.label}” must be ${allowed}, ${given}.`);
  }

  setProblem(problem) {
    if (problem === this.problem) return;
    this.problem = problem;
    this.box.ariaInvalid = problem ? "true" : null;
    this.onProblem(problem);
  }

  // A move by the visitor, which stops the playing.
  choose(index) {
    if (!this.stops.length) return;
    this.wanted = null;
    this.setPlaying(false);
    this.setProblem("");
    this.move(index);
    this.link();
  }

  move(index) {
    this.index = Math.min(Math.max(index, 0), Math.max(this.stops.length - 1, 0));
    if (!this.stops.length) return;
    this.range.value = this.value;
    this.range.ariaValueText = `${this.format()} ${this.unit}`.trim();
    if (this.wanted === null && !this.problem) this.box.value = this.format();
    this.onMove();
  }

  format() {
    const places = (number) => number.toFixed(9).replace(/0+$/, "").split(".")[1].length;
    const least = this.unit === "dB" ? 1 : 0;
    return this.value.toFixed(Math.max(least, places(this.step), places(this.value)));
  }

  setPlaying(isPlaying) {
    if (this.timer) this.link();
    this.timer = clearInterval(this.timer);
    if (isPlaying && this.stops.length > 1) {
      const last = () => this.stops.length - 1;
      this.choose(this.index === last() ? 0 : this.index);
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
