// The large figures of a view. Each holds up the browser for a moment, so they are drawn one at a
// time, those on screen first, and never during a drag: their cursor is a line in CSS.
window.dab ??= {};

// `Plotly.react`, once Plotly knows each kind of trace; see dab_app/ui/scripts.py.
dab.plot = (() => {
  const config = { displayModeBar: false, showSendToCloud: false, showTips: false };
  const known = new Set([undefined, "scatter"]);
  return (plot, traces, layout) => {
    while (window.plotlyModules?.length && traces.some(({ type }) => !known.has(type))) {
      const module = plotlyModules.shift()();
      Plotly.register(module);
      known.add(module.name);
    }
    return Plotly.react(plot, traces, layout, config);
  };
})();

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
    for (const button of root.querySelectorAll("[data-svg]")) {
      button.onclick = () => {
        const plot = button.closest("figure").querySelector(".js-plotly-plot");
        if (plot) dab.saveSvg(plot, `${root.dataset.view}-${button.dataset.svg}`);
      };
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
    });
  }

  async draw(name) {
    const plot = this.plots.get(name);
    const isNew = !this.shown.has(name);
    const json = this.waiting.get(name);
    this.waiting.delete(name);
    this.shown.set(name, json);
    const { data, layout } = JSON.parse(json);
    await dab.plot(plot, dab.discs.withheld(data), layout);
    if (!isNew) return;
    dab.discs.draw(plot);
    plot.on("plotly_afterplot", () => dab.discs.draw(plot));
    plot.on("plotly_relayout", this.onChange);
  }
};

dab.saveSvg = ({ data, layout, _fullLayout: { width, height } }, filename) => {
  const figure = { data: dab.discs.restored(data), layout };
  Plotly.downloadImage(figure, { format: "svg", width, height, filename });
};

dab.fitToItsBox = (plot) => {
  const drawn = plot._fullLayout;
  if (!drawn || !plot.checkVisibility()) return undefined;
  const change =
    Math.abs(drawn.width - plot.clientWidth) + Math.abs(drawn.height - plot.clientHeight);
  return change > 2 ? Plotly.Plots.resize(plot) : undefined;
};
