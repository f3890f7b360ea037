// Shows the frame of a reel (dab_app/ui/slider_frames.py) that the slider is at.
window.dab ??= {};
dab.Player = class {
  static REST_MS = 350;
  static SMEAR = 8; // a frame this much lower than its axis gets an axis of its own, at rest
  static END_SIGMAS = [16, 3]; // what the zoom shows, inside the end and outside it

  constructor(root, slider) {
    const part = (name) => root.querySelector(`[data-part=${name}]`);
    Object.assign(this, { root, slider, plot: part("live"), facts: part("facts") });
    this.text = part("text");
    const placeOf = (index) => this.reel?.frames[index]?.cursor ?? slider.stops[index];
    this.cursors = new dab.Cursors(root, slider, placeOf);
    new ResizeObserver(() => dab.fitToItsBox(this.plot)).observe(this.plot);
    this.rows = part("rows") && new dab.Rows(part("rows"), slider);
    part("ends")?.addEventListener("click", ({ target }) => this.toggleEnds(target));
  }

  get frame() {
    return this.reel?.frames[this.slider.index];
  }

  load(json) {
    this.reel = JSON.parse(json);
    this.layout = structuredClone(this.reel.figure.layout);
    this.layFacts();
    this.slider.setStops(this.reel.stops);
    this.refit();
    this.draw();
  }

  // However fast the slider's events come, one drawing a screen refresh.
  request() {
    this.isWaiting ||= requestAnimationFrame(() => this.draw());
    clearTimeout(this.resting);
    this.resting = setTimeout(() => this.rest(), dab.Player.REST_MS);
  }

  rest() {
    if (this.root.querySelector(":is(input[type=range], .cursor):active")) return this.request();
    this.cursors.align();
    if (this.refit()) this.draw();
  }

  // Fits the axis of probability to the stops in view. True if that has changed it.
  refit() {
    if (!this.reel?.is_fitted) return false;
    const tallest = (frame) => (frame ? 1.08 * Math.max(...frame.pmfs[0][1]) : Number.NaN);
    const [first, last] = this.cursors.inView.map((stop) => this.slider.nearest(stop));
    const inView = Math.max(...this.reel.frames.slice(first, last + 1).map(tallest));
    const whole = inView || this.reel.figure.layout.yaxis.range[1];
    const own = tallest(this.frame);
    const top = own * dab.Player.SMEAR < whole ? 1.5 * own : Math.max(whole, own || 0);
    if (top === this.layout.yaxis.range[1]) return false;
    this.layout = { ...this.layout, yaxis: { ...this.layout.yaxis, range: [0, top] } };
    return true;
  }

  toggleEnds(button) {
    if (!this.frame) return;
    const [inside, outside] = dab.Player.END_SIGMAS.map((count) => count * this.frame.sigma);
    this.ends = this.ends ? null : [Math.max(1 - inside, -0.05), 1 + Math.min(outside, 0.4)];
    button.textContent = this.ends ? "Show all" : "Zoom to the end";
    this.draw();
  }

  draw() {
    this.isWaiting = cancelAnimationFrame(this.isWaiting);
    if (!this.reel) return;
    const { frame } = this;
    const layout = { ...this.layout, ...frame?.layout };
    if (this.ends) {
      Object.assign(layout, {
        xaxis: { ...layout.xaxis, range: [...this.ends] },
        uirevision: "ends",
      });
    }
    dab.plot(this.plot, this.traces(frame), layout);
    this.cells.forEach((cell, index) => {
      cell.textContent = frame?.facts[index] ?? "…";
    });
    if (this.text) this.text.textContent = frame?.text ?? "";
    this.root.toggleAttribute("data-unsolved", !frame);
    const { min, max } = this.slider.range;
    if (this.slider.value < +min || this.slider.value > +max) this.cursors.align();
    this.cursors.mark();
    this.rows?.mark(frame?.row);
  }

  traces(frame) {
    const traces = dab.fillTraces(this.reel.figure.data, frame);
    for (const trace of frame ? traces : []) {
      const patch = frame.patches[trace.meta?.patch];
      if (patch) Object.assign(trace, patch, { marker: { ...trace.marker, ...patch.marker } });
      if (trace.meta?.shade) Object.assign(trace, dab.shadeOf(trace.meta, traces[0], frame.sigma));
    }
    return traces;
  }

  layFacts() {
    const { element } = dab;
    const { labels, columns } = this.reel;
    this.cells = [];
    const cell = (tag) => this.cells[this.cells.push(element(tag)) - 1];
    if (!columns.length) {
      const fact = (label) => element("div", {}, element("dt", {}, label), cell("dd"));
      return this.facts.replaceChildren(element("dl", {}, ...labels.map(fact)));
    }
    const head = (scope) => (text) => element("th", { scope }, text);
    const row = (label) =>
      element("tr", {}, head("row")(label), ...columns.slice(1).map(() => cell("td")));
    const titles = element("thead", {}, element("tr", {}, ...columns.map(head("col"))));
    const body = element("tbody", {}, ...labels.map(row));
    this.facts.replaceChildren(element("table", { className: "numbers" }, titles, body));
  }
};
