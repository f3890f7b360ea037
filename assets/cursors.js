// What ties the slider to the large plots: a cursor on each, and the slider's track under one.
window.dab ??= {};
dab.Cursors = class {
  static DOUBLE_CLICK_MS = 300; // within which Plotly takes two clicks for a double one

  // `placeOf` gives a stop's place on the plots' horizontal axis.
  constructor(root, slider, placeOf) {
    Object.assign(this, { slider, placeOf });
    this.boxes = [...root.querySelectorAll(".cursored")];
    this.above = root.querySelector(".main .cursored");
    for (const box of this.boxes) {
      const cursor = dab.element("div", { className: "cursor", hidden: true });
      box.cursor = box.appendChild(cursor);
      cursor.onpointerdown = ({ pointerId }) => cursor.setPointerCapture(pointerId);
      cursor.onpointermove = ({ pointerId, clientX }) => {
        if (cursor.hasPointerCapture(pointerId)) this.moveTo(box, clientX);
      };
      this.followSingleClicks(box);
    }
  }

  // A double click zooms out, so a click moves the slider only once no second one has come.
  followSingleClicks(box) {
    let timer = null;
    let isSecond = false;
    box.onpointerdown = () => {
      isSecond = timer !== null;
      clearTimeout(timer);
      timer = null;
    };
    box.onclick = ({ target, clientX }) => {
      if (isSecond || timer !== null || target.closest(".legend")) return;
      timer = setTimeout(() => {
        timer = null;
        this.moveTo(box, clientX);
      }, dab.Cursors.DOUBLE_CLICK_MS);
    };
  }

  // Plotly's own record of a drawn plot: its axis, and where in the box that lies.
  static axisOf(box) {
    const { xaxis, _size: size } = box.firstChild._fullLayout ?? {};
    return xaxis?.visible ? { xaxis, size, left: box.getBoundingClientRect().left + size.l } : null;
  }

  moveTo(box, clientX) {
    const axis = dab.Cursors.axisOf(box);
    if (!axis) return;
    const distances = this.slider.stops.map((_, index) =>
      Math.abs(axis.left + axis.xaxis.c2p(this.placeOf(index)) - clientX),
    );
    this.slider.choose(distances.indexOf(Math.min(...distances.filter(Number.isFinite))));
  }

  // The first and the last stop that the plot above the slider shows.
  get inView() {
    const { stops } = this.slider;
    const [low, high] = this.aligned?.xaxis.range ?? [];
    const shown = stops.filter((stop) => stop >= low && stop <= high);
    return shown.length ? [shown[0], shown.at(-1)] : [stops[0], stops.at(-1)];
  }

  get aligned() {
    const isAtStops = this.slider.stops.every((stop, index) => this.placeOf(index) === stop);
    return isAtStops && this.above ? dab.Cursors.axisOf(this.above) : null;
  }

  mark() {
    const at = this.placeOf(this.slider.index);
    for (const box of this.boxes) {
      const axis = dab.Cursors.axisOf(box);
      const x = axis?.xaxis.c2p(at);
      box.cursor.hidden = !(x >= 0 && x <= axis.size.w);
      if (box.cursor.hidden) continue;
      const { l, t, h } = axis.size;
      box.cursor.style.cssText = `transform: translate(${l + x}px, ${t}px); height: ${h}px`;
    }
  }

  // Lays the slider's track under the stops in view, or along all stops if it is at none of those.
  align() {
    const axis = this.aligned;
    const { stops, value } = this.slider;
    const [first, last] = this.inView;
    const ends = value < first || value > last ? [stops[0], stops.at(-1)] : [first, last];
    const isShown = axis && ends[0] >= axis.xaxis.range[0] && ends[1] <= axis.xaxis.range[1];
    this.slider.lay(ends, isShown && ends.map((end) => axis.left + axis.xaxis.c2p(end)));
    this.mark();
  }
};
