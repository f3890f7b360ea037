// The large figures of a view. Plotly takes up to a second for one, so they are drawn one at a
// time, those on screen first, and never during a drag: their cursor is a line in CSS.
window.dab ??= {};
dab.PLOT_CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false };

dab.Figures = class {
  constructor(root, onChange) {
    Object.assign(this, { onChange, waiting: new Map(), shown: new Map() });
    this.plots = new Map();
    const resizer = new ResizeObserver((entries) => {
      for (const { target } of entries) dab.fitToItsBox(target)?.then(onChange);
      this.drawSoon();
    });
    for (const plot of root.querySelectorAll("[data-plot]")) {
      this.plots.set(plot.dataset.plot, plot);
      resizer.observe(plot);
    }
    addEventListener("scroll", () => this.drawSoon(), { passive: true });
  }

  // `figures` are JSON, by name. While more results are coming, those off screen can wait.
  load(figures, isFinal) {
    for (const [name, json] of Object.entries(figures)) {
      if (json === this.shown.get(name)) this.waiting.delete(name);
      else this.waiting.set(name, json);
    }
    this.isFinal = isFinal;
    this.drawSoon();
  }

  get next() {
    const open = [...this.waiting.keys()].filter((name) => this.plots.get(name).checkVisibility());
    const isOnScreen = (name) => {
      const { top, bottom } = this.plots.get(name).getBoundingClientRect();
      return top < innerHeight - 40 && bottom > 0;
    };
    return open.find(isOnScreen) ?? (this.isFinal ? open[0] : undefined);
  }

  drawSoon() {
    if (this.timer || !this.waiting.size) return;
    this.timer = setTimeout(async () => {
      const name = this.next;
      if (name) await this.draw(name);
      this.timer = null;
      if (name) this.drawSoon();
      this.onChange();
    }, 30);
  }

  async draw(name) {
    const plot = this.plots.get(name);
    const isNew = !this.shown.has(name);
    const json = this.waiting.get(name);
    this.waiting.delete(name);
    this.shown.set(name, json);
    const { data, layout } = JSON.parse(json);
    await Plotly.react(plot, data, layout, dab.PLOT_CONFIG);
    if (isNew) plot.on("plotly_relayout", this.onChange);
  }
};

dab.fitToItsBox = (plot) => {
  const drawn = plot._fullLayout;
  if (!drawn || !plot.checkVisibility()) return undefined;
  const change =
    Math.abs(drawn.width - plot.clientWidth) + Math.abs(drawn.height - plot.clientHeight);
  return change > 2 ? Plotly.Plots.resize(plot) : undefined;
};
