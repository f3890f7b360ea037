// The curves of the plot that follows the slider. They are for the eye: every number that is
// printed or downloaded comes from the server. dab_app/figures/live.py names the roles.
(window.dab ??= {}).fillTraces = (() => {
  const STEP = 0.25; // of the quadrature, in σ
  const REACH = 7;
  const LOG_ROOT_2PI = 0.5 * Math.log(2 * Math.PI);

  function unfold([x, p, isMirrored]) {
    if (!isMirrored) return { x, p };
    const first = x[0] === 0 ? 1 : 0;
    return {
      x: [...x.slice(first).reverse().map((at) => -at), ...x],
      p: [...p.slice(first).reverse(), ...p],
    };
  }

  // ln f at ascending `ys`, in units of σ. Taking out the nearest point keeps f from underflowing.
  function logDensity({ x, p }, sigma, ys) {
    let nearest = 0;
    return ys.map((y) => {
      const distance = (i) => Math.abs(x[i] / sigma - y);
      while (nearest + 1 < x.length && distance(nearest + 1) <= distance(nearest)) nearest++;
      const least = distance(nearest);
      let sum = 1e-300;
      for (const way of [1, -1]) {
        for (let i = nearest + Math.min(way, 0); distance(i) < least + REACH; i += way) {
          sum += p[i] * Math.exp((least ** 2 - distance(i) ** 2) / 2);
        }
      }
      return Math.log(sum) - least ** 2 / 2 - LOG_ROOT_2PI;
    });
  }

  // D(x) - price (x² - 1) - rate in bits, as a function of x, for a symmetric PMF.
  function excessOf(pmf, { sigma, rate, price = 0 }) {
    const length = Math.ceil((pmf.x.at(-1) / sigma + REACH) / STEP) + 2;
    const logs = logDensity(pmf, sigma, Array.from({ length }, (_, k) => k * STEP));
    return (x) => {
      const centre = Math.abs(x) / sigma;
      let sum = 0;
      for (let k = Math.ceil((centre - REACH) / STEP); k * STEP < centre + REACH; k++) {
        sum += Math.exp(-((k * STEP - centre) ** 2) / 2 - LOG_ROOT_2PI) * logs[Math.abs(k)];
      }
      return (-STEP * sum - LOG_ROOT_2PI - 0.5) / Math.LN2 - price * (x * x - 1) - rate;
    };
  }

  const upTo = (end, count) => Array.from({ length: count + 1 }, (_, k) => (end * k) / count);
  const mirrored = (x, y) => ({
    x: [...x.map((at) => -at).reverse(), ...x],
    y: [...[...y].reverse(), ...y],
  });

  function heads(meta, { pmfs }) {
    const trace = { x: [], y: [], customdata: [], floors: [] };
    for (const [index, dx, dy, scale] of meta.places ?? [[0, 0, 0, 1]]) {
      const { x, p } = pmfs[index];
      x.forEach((at, i) => {
        if (Math.abs(at) > meta.reach) return;
        const [left, right] = [Math.max(i - 1, 0), Math.min(i + 1, x.length - 1)];
        const spacing = meta.per_spacing ? (x[right] - x[left]) / (right - left) : 1;
        trace.x.push(at + dx);
        trace.y.push((scale * p[i]) / spacing + dy);
        trace.customdata.push([at, p[i]]);
        trace.floors.push(dy);
      });
    }
    return trace;
  }

  const roles = {
    heads(meta, scene) {
      const { x, y, customdata } = heads(meta, scene);
      return { x, y, customdata };
    },
    stems(meta, scene) {
      const { x, y, floors } = heads(meta, scene);
      return {
        x: x.flatMap((at) => [at, at, null]),
        y: y.flatMap((top, i) => [floors[i], top, null]),
      };
    },
    density({ reach }, { pmfs, frame: { sigma } }) {
      const x = upTo(reach, Math.min(Math.max(80, Math.ceil((3 * reach) / sigma)), 1200));
      const logs = logDensity(pmfs[0], sigma, x.map((at) => at / sigma));
      return mirrored(x, logs.map((log) => Math.exp(log) / sigma));
    },
    divergence({ scale }, { pmfs: [pmf], excess }) {
      const knots = [0, ...pmf.x.filter((at) => at > 0)];
      const between = upTo(1, Math.max(4, Math.ceil(160 / knots.length))).slice(0, -1);
      const x = knots.slice(1).flatMap((to, i) => between.map((t) => knots[i] + t * (to - knots[i])));
      x.push(knots.at(-1));
      return mirrored(x, x.map((at) => Math.asinh(excess(at) / scale)));
    },
    touch: ({ scale }, { pmfs: [{ x }], excess }) => ({
      x,
      y: x.map((at) => Math.asinh(excess(at) / scale)),
    }),
    top: ({ scale }, { frame: { top } }) => mirrored([top[0]], [Math.asinh(top[1] / scale)]),
  };

  return (traces, frame) => {
    if (!frame) return traces.map((trace) => ({ ...trace }));
    const pmfs = frame.pmfs.map(unfold);
    let curve;
    const scene = { frame, pmfs, excess: (x) => (curve ??= excessOf(pmfs[0], frame))(x) };
    return traces.map((trace) => ({ ...trace, ...roles[trace.meta?.role]?.(trace.meta, scene) }));
  };
})();
