// Shows the frame of a reel (dab_app/ui/slider_frames.py) that the slider is at. It leaves the large
// figures alone, since Plotly takes a second to redraw one: their cursor is a line in CSS.
(window.dab ??= {}).Player = class {
  constructor(root, slider) {
    const part = (name) => root.querySelector(`[data-part=${name}]`);
    Object.assign(this, { root, slider, plot: part("live"), facts: part("facts"), text: part("text") });
    new ResizeObserver(() => this.plot.data && Plotly.Plots.resize(this.plot)).observe(this.plot);
    root.addEventListener("click", (event) => this.follow(event));
    root.addEventListener("keydown", (event) => event.key === "Enter" && this.follow(event));
  }

  get frame() {
    return this.reel?.frames[this.slider.index];
  }

  load(json) {
    this.reel = JSON.parse(json);
    this.layFacts();
    this.slider.setStops(this.reel.stops);
    this.request();
  }

  // However fast the slider's events come, one drawing a screen refresh.
  request() {
    this.isWaiting ||= requestAnimationFrame(() => {
      this.isWaiting = false;
      this.draw();
    });
  }

  draw() {
    if (!this.reel) return;
    const { frame, reel } = this;
    const config = { displayModeBar: false, showSendToCloud: false, showTips: false };
    Plotly.react(this.plot, dab.fillTraces(reel.figure.data, frame), reel.figure.layout, config);
    this.cells.forEach((cell, index) => (cell.textContent = frame?.facts[index] ?? "…"));
    this.text.textContent = frame?.text ?? "";
    this.root.toggleAttribute("data-unsolved", !frame);
    this.mark();
  }

  layFacts() {
    const { element } = dab;
    const { labels, columns } = this.reel;
    this.cells = [];
    const cell = (tag) => this.cells[this.cells.push(element(tag)) - 1];
    const head = (scope) => (text) => element("th", { scope }, text);
    const fact = (label) => element("div", {}, element("dt", {}, label), cell("dd"));
    const row = (label) =>
      element("tr", {}, head("row")(label), ...columns.slice(1).map(() => cell("td")));
    const titles = element("thead", {}, element("tr", {}, ...columns.map(head("col"))));
    this.facts.replaceChildren(
      columns.length
        ? element("table", { className: "numbers" }, titles, element("tbody", {}, ...labels.map(row)))
        : element("dl", {}, ...labels.map(fact)),
    );
  }

  // Puts the cursors and the table's highlight where the slider is.
  mark() {
    const at = this.frame?.cursor ?? this.slider.value;
    for (const box of this.root.querySelectorAll(".cursored")) {
      const { xaxis, _size: size } = box.querySelector(".js-plotly-plot")?._fullLayout ?? {};
      const x = xaxis?.visible ? xaxis.l2p(at) : NaN;
      const place = `transform: translate(${size?.l + x}px, ${size?.t}px); height: ${size?.h}px`;
      const line = box.cursor ??= box.appendChild(dab.element("div", { className: "cursor" }));
      line.style.cssText = x >= 0 && x <= size.w ? place : "display: none";
    }
    for (const row of this.root.querySelectorAll(".ag-row[row-id]")) {
      row.toggleAttribute("data-current", row.getAttribute("row-id") === this.frame?.row);
    }
    this.revealRow();
  }

  revealRow() {
    const row = this.frame?.row;
    if (!row) return;
    const id = { view: this.root.dataset.view, part: "table", sets: "rowData" };
    this.grid ??= dash_ag_grid.getApiAsync(id);
    this.grid.then(
      (grid) => {
        const [node, place] = [grid.getRowNode(row), `${row} of ${grid.getDisplayedRowCount()}`];
        if (node && place !== this.revealed) grid.ensureNodeVisible(node);
        this.revealed = place;
      },
      () => (this.grid = null), // it is still loading
    );
  }

  // A click on a row of the table, or on a plot against SNR, moves the slider there.
  follow({ target, clientX }) {
    const row = target.closest(".ag-row[row-id]");
    const graph = target.closest(".cursored .js-plotly-plot");
    if (row) this.slider.choose(this.slider.nearest(Number(row.getAttribute("row-id"))));
    if (graph && this.slider.isSweep && !target.closest(".legend")) {
      const { xaxis, _size: size } = graph._fullLayout;
      const snr = xaxis.p2l(clientX - graph.getBoundingClientRect().left - size.l);
      if (Number.isFinite(snr)) this.slider.choose(this.slider.nearest(snr));
    }
  }
};
