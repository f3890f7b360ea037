// The shades behind a constellation, and the places of its labels. They are for the eye, as the
// curves in curves.js are. dab_app/figures/constellation.py names them.
window.dab ??= {};
dab.shadeOf = (() => {
  const SIDE = 110; // cells along each axis

  const evenly = (reach, count) =>
    Array.from({ length: count }, (_, k) => reach * ((2 * k + 1) / count - 1));
  const bell = (nodes, centre, sigma) =>
    nodes.map((node) => Math.exp(-(((node - centre) / sigma) ** 2) / 2));

  // The sum over the points of a weight times the noise's bell, as rows of Q. The bell is separable.
  function blurred({ x, y }, weights, nodes, sigma, least) {
    const rows = nodes.map(() => new Array(nodes.length).fill(0));
    weights.forEach((weight, point) => {
      const alongI = bell(nodes, x[point], sigma);
      bell(nodes, y[point], sigma).forEach((alongQ, row) => {
        if (alongQ < least) return;
        for (let k = 0; k < nodes.length; k++) rows[row][k] += weight * alongQ * alongI[k];
      });
    });
    return rows;
  }

  // Where Plotly can put a text, as its name and the way to it from the point.
  const SIDES = [
    ["top center", 0, 1],
    ["bottom center", 0, -1],
    ["middle right", 1, 0],
    ["middle left", -1, 0],
    ["top right", 1, 1],
    ["top left", -1, 1],
    ["bottom right", 1, -1],
    ["bottom left", -1, -1],
  ];
  const DIGIT = { width: 0.63, height: 0.9 }; // of the font's size
  const LABEL_SPACE = 6; // pixels, so that two labels in a row do not read as one
  const MOST_LABELS = 256;

  const overlap = (a, b) =>
    2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;

  // The side of the square of I and Q, inside the margins. Plotly may not have drawn it yet.
  function pixelsAcross(height) {
    const plot = document.querySelector("[data-part=live]");
    return Math.min(plot.clientWidth - 72, (plot.clientHeight - 56) * height);
  }

  const shades = {
    // From the middle outward, each label takes the first side on which it covers nothing. One
    // that has no such side shows under the pointer alone.
    labels({ x, y, text, marker }, reach, _, height = 1) {
      if (x.length > MOST_LABELS) return { mode: "markers" };
      const scale = pixelsAcross(height) / (2 * reach);
      const taken = x.map((_, k) => {
        const size = marker.size[k] ?? marker.size;
        return { x: x[k] * scale, y: y[k] * scale, width: size, height: size };
      });
      const sides = [];
      const font = x.length > 32 ? 9 : 10;
      const radius = (k) => Math.hypot(x[k], y[k]);
      for (const k of [...x.keys()].sort((a, b) => radius(a) - radius(b))) {
        const width = font * DIGIT.width * text[k].length;
        const away = taken[k].width / 1.6 + 1; // Plotly's distance from a marker's centre
        const boxes = SIDES.map(([side, right, up]) => ({
          side,
          x: taken[k].x + right * (away + width / 2),
          y: taken[k].y + up * (away + (font * DIGIT.height) / 2),
          width: width + LABEL_SPACE,
          height: font + 2,
        }));
        const isInside = (box) =>
          Math.max(Math.abs(box.x) + width / 2, Math.abs(box.y) + font / 2) < reach * scale;
        const isFree = (box) => taken.every((other, j) => j === k || !overlap(box, other));
        const box = boxes.find((each) => isInside(each) && isFree(each));
        if (box) taken.push(box);
        sides[k] = box?.side;
      }
      return {
        textfont: { size: font },
        textposition: sides.map((side) => side ?? "top center"),
        texttemplate: sides.map((side) => (side ? "%{text}" : " ")),
      };
    },

    cloud(points, reach, sigma) {
      const nodes = evenly(reach, SIDE);
      const rows = blurred(points, points.customdata, nodes, Math.max(sigma, reach / SIDE), 1e-4);
      const top = Math.max(...rows.map((row) => Math.max(...row)));
      return { x: nodes, y: nodes, z: rows.map((row) => row.map((value) => value / top)) };
    },

    // The probability that the coloured bit is 1, given the output.
    regions(points, reach, sigma) {
      if (!Array.isArray(points.marker.color)) return {};
      const nodes = evenly(reach, SIDE);
      const width = Math.max(sigma, reach / 25);
      const ones = points.customdata.map((p, point) => p * points.marker.color[point]);
      const [all, one] = [points.customdata, ones].map((p) => blurred(points, p, nodes, width, 0));
      const z = all.map((row, q) => row.map((total, i) => (total ? one[q][i] / total : 0.5)));
      return { x: nodes, y: nodes, z };
    },

    // At the scale of the tallest stem.
    line({ x, y }, reach, sigma) {
      const nodes = evenly(reach, 6 * SIDE);
      const sums = nodes.map(() => 0);
      x.forEach((centre, point) => {
        bell(nodes, centre, Math.max(sigma, reach / (3 * SIDE))).forEach((value, k) => {
          sums[k] += y[point] * value;
        });
      });
      const scale = Math.max(...y) / Math.max(...sums);
      return { x: nodes, y: sums.map((sum) => sum * scale) };
    },
  };

  return ({ shade, reach, height }, points, sigma) => shades[shade](points, reach, sigma, height);
})();

// A warning about a file shows once that file is asked for.
document.addEventListener("click", ({ target }) => {
  const { download } = target.dataset;
  if (download) document.querySelector(`[data-about="${download}"]`)?.removeAttribute("hidden");
});
