// The shades behind a constellation. They are for the eye, as the curves in curves.js are.
// dab_app/figures/constellation.py names them.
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

  const shades = {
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

  return ({ shade, reach }, points, sigma) => shades[shade](points, reach, sigma);
})();
