// The mass points of an evolution plot. Plotly makes and styles an element for each marker, which
// takes a second for 4,500. Here it keeps the data, for hovering, and we draw a path for each SNR.
window.dab ??= {};
dab.discs = (() => {
  const SVG = "http://www.w3.org/2000/svg";
  const isDiscs = ({ marker }) => marker?.sizemode === "area" && Array.isArray(marker.size);

  // The outlines of a trace's discs, in pixels: one text for each value of x.
  function columns({ x, y, marker }, xaxis, yaxis) {
    const outlines = new Map();
    x.forEach((at, index) => {
      const radius = Math.sqrt(marker.size[index] / 2 / marker.sizeref); // as Plotly has it
      const r = Math.max(radius, marker.sizemin ?? 0).toFixed(2);
      const half = (way) => `a${r},${r} 0 1 0 ${way * 2 * r},0`;
      const start = `M${(xaxis.c2p(at) - r).toFixed(2)},${yaxis.c2p(y[index])}`;
      outlines.set(at, (outlines.get(at) ?? "") + start + half(1) + half(-1));
    });
    return [...outlines.values()];
  }

  function svg(tag, attributes) {
    const made = document.createElementNS(SVG, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  }

  const showing = (maxdisplayed) => (traces) =>
    traces.map((trace, index) =>
      isDiscs(trace)
        ? { ...trace, uid: `discs${index}`, marker: { ...trace.marker, maxdisplayed } }
        : trace,
    );

  return {
    withheld: showing(1), // the fewest that Plotly can be told to draw
    restored: showing(0), // all of them, for a figure that is saved

    draw(plot) {
      for (const trace of plot.data.filter(isDiscs)) {
        const layer = plot.querySelector(`.trace${trace.uid}`);
        if (!layer) continue;
        const axis = (id) => plot._fullLayout[`${id[0]}axis${id.slice(1)}`];
        const { color, opacity = 1 } = trace.marker;
        const group = svg("g", { class: "discs", fill: color, "fill-opacity": opacity });
        for (const d of columns(trace, axis(trace.xaxis ?? "x"), axis(trace.yaxis ?? "y"))) {
          group.append(svg("path", { d }));
        }
        for (const old of layer.querySelectorAll(".discs, .point")) old.remove();
        layer.append(group);
      }
    },
  };
})();
