// When to draw and when to solve: the browser's half of dab_app/web/views.py and of
// dab_app/ui/callbacks.py. Writing the store "job" starts a job, or with null ends it.
(() => {
  const PATIENCE_MS = 6000;
  const MOST_PATIENCE_MS = 15000;
  const FIRST_POLL_MS = 250; // after that, each answer says when to ask again
  const FIRST_FRAME_MS = 120; // a stored view comes sooner, and spares drawing the plot twice
  const OUTAGE_MS = 2000;
  const LONGEST_IN_LINK = 2500; // servers refuse an address of 4,000 characters
  const MOST_FRUITLESS_JOBS = 3;
  const SILENT = "The server is not answering. Still trying…";
  const CANCELLED = "Cancelled. What was solved is kept.";
  const NOT_KEPT = "The server could not keep these results. Its cache may be too small for them.";

  class View {
    constructor(root) {
      Object.assign(this, {
        root,
        name: root.dataset.view,
        serial: 0,
        jobs: 0,
        silences: 0,
        notes: [],
      });
      this.stage = new dab.Stage(
        root,
        () => this.render(),
        (text) => this.complain(text),
      );
      const { slider, player } = this.stage;
      Object.assign(this, { slider, player });
      if (root.dataset.first) {
        setTimeout(() => player.reel || player.load(root.dataset.first), FIRST_FRAME_MS);
      }
      this.part("handover")?.addEventListener("click", () => this.handOver());
      dab.handleFiles(this);
      dab.keepChoicesNative(root);
      dab.markMenu();
      this.part("cancel").onclick = () => this.halt(CANCELLED);
      this.part("retry").onclick = () => this.restart();
      document.addEventListener("visibilitychange", () => this.hear());
      setInterval(() => this.watch(), 250);
    }

    get request() {
      return { study: this.name, values: this.values, at: this.slider?.value };
    }

    part(name) {
      return this.root.querySelector(`[data-part=${name}]`);
    }

    setJob(data) {
      dash_clientside.set_props(`${this.name}-job`, { data });
    }

    setField(field, value) {
      dash_clientside.set_props({ view: this.name, field }, { value });
    }

    // To another page, at this SNR, with a text that may be too long for its address.
    handOver() {
      const { path, query, view, field, value } = this.handover;
      const snr = this.slider.value;
      sessionStorage.setItem(`dab-${view}`, JSON.stringify([field, value]));
      location.assign(
        `${dab.route(path)}?${new URLSearchParams({ ...query, from: snr, to: snr, snr })}`,
      );
    }

    // True if `values` are about to be replaced, by what was handed over or by what a change chooses.
    isRedirected(values) {
      const handed = sessionStorage.getItem(`dab-${this.name}`);
      if (handed) {
        sessionStorage.removeItem(`dab-${this.name}`);
        this.values = values;
        this.setField(...JSON.parse(handed));
        return true;
      }
      for (const { dataset } of this.root.querySelectorAll("[data-chooses], [data-reloads]")) {
        const { field, chooses, reloads } = dataset;
        if (!this.values || values[field] === this.values[field]) continue;
        const [name, value] = chooses?.split("=") ?? [];
        if (reloads) location.search = new URLSearchParams({ [field]: values[field] });
        else if (values[name] === value) continue;
        else this.setField(name, value);
        return true;
      }
      return false;
    }

    setValues(values) {
      if (JSON.stringify(values) === JSON.stringify(this.values)) return;
      if (this.isRedirected(values)) return;
      const isTyping = ["own", "start"].some(
        (box) => this.values && values[box] !== this.values[box],
      );
      if (this.values) this.link(values);
      if (this.values && this.slider?.isSweep === false) this.slider.choose(0);
      const isStale = Boolean(this.values) || !this.root.dataset.first;
      Object.assign(this, { values, isStale, halted: "", complaint: "", jobs: 0 });
      for (const control of this.root.querySelectorAll("[data-chooses]")) {
        const [name, value] = control.dataset.chooses.split("=");
        control.toggleAttribute("data-unused", values[name] !== value);
      }
      for (const control of this.root.querySelectorAll("[data-when*='=']")) {
        const [name, value] = control.dataset.when.split("=");
        control.toggleAttribute("data-shown", values[name] === value);
      }
      this.serial++; // an answer that is on its way is for other values
      clearTimeout(this.typing);
      this.typing = setTimeout(() => this.ask(), isTyping ? 400 : 0);
      this.render();
    }

    link(values) {
      this.isUnlinked = false;
      for (const [name, value] of Object.entries(values)) {
        const isLong = new URLSearchParams({ value }).toString().length > LONGEST_IN_LINK;
        this.isUnlinked ||= isLong;
        dab.link({ [name]: isLong ? null : value });
      }
    }

    // For what is cached. If the request fails, `watch` asks again.
    async ask() {
      this.askedAt = this.heardAt = performance.now();
      const serial = ++this.serial;
      const headers = { "Content-Type": "application/json" };
      const body = JSON.stringify(this.request);
      const answer = await fetch(dab.route("_view"), { method: "POST", headers, body })
        .then((response) => (response.ok ? response.json() : null))
        .catch(() => null);
      if (answer && serial === this.serial) this.drawn(answer, serial);
    }

    drawn(answer, serial) {
      const { outage, refusal, failure, work, canSave, handover } = answer;
      const now = performance.now();
      Object.assign(this, { drawnAt: now, drawingMs: now - this.askedAt });
      Object.assign(this, { askedAt: null, outage });
      this.hear();
      if (outage) {
        // A job that is running waits for Redis too, so it is left alone.
        setTimeout(() => serial === this.serial && this.ask(), OUTAGE_MS);
        return this.render();
      }
      Object.assign(this, { refusal, work, canSave, handover, notes: answer.notes ?? [] });
      this.isStale = Boolean(refusal || failure);
      if (failure) this.halted = failure;
      if (!work && !failure) this.halted = "";
      if (work && !this.halted && this.job !== work) this.start(work);
      if (!work) this.stop();
      if (answer.figures) this.stage.show(answer, !work || Boolean(this.halted));
      this.render();
    }

    start(work) {
      if (++this.jobs > MOST_FRUITLESS_JOBS) return this.halt(NOT_KEPT);
      Object.assign(this, { job: work, status: null, shownDone: 0 });
      this.pollAfter(FIRST_POLL_MS);
      this.setJob({ ...this.request, serial: this.serial });
    }

    stop() {
      if (this.job) this.setJob(null);
      this.job = null;
    }

    halt(reason) {
      this.halted = reason;
      this.stop();
      this.ask();
      this.render();
    }

    restart() {
      Object.assign(this, { halted: "", job: null, jobs: 0 });
      this.ask();
      this.render();
    }

    progress(status) {
      if (!this.job || !status || (status.work && status.work !== this.job)) return;
      this.hear();
      this.status = status;
      this.pollAfter(status.poll_ms);
      const pause = Math.max(status.redraw_ms, 3 * this.drawingMs); // most time goes to solving
      const isDue = !this.askedAt && (!this.shownDone || performance.now() > this.drawnAt + pause);
      if (status.done && status.done !== this.shownDone && isDue) {
        this.shownDone = status.done;
        this.ask();
      }
      this.render();
    }

    // Dash has no public way to change a background callback's interval, but reads it at each poll.
    pollAfter(ms) {
      const { outputMap } = dash_stores[0].getState().graphs;
      outputMap[`${this.name}-outcome`].data[0].background.interval = ms;
    }

    outcome({ state, message, work }) {
      if (!this.job || state === "idle" || (work && work !== this.job)) return;
      if (state === "lost") this.jobs--; // the tab slept, or the server restarted
      Object.assign(this, { job: null, halted: message });
      this.ask();
      this.render();
    }

    hear() {
      Object.assign(this, { heardAt: performance.now(), silences: 0 });
    }

    // Dash drops a request that fails, and says nothing.
    watch() {
      const isExpecting = (this.askedAt || this.job) && !document.hidden;
      const patience = Math.min(PATIENCE_MS * 2 ** this.silences, MOST_PATIENCE_MS);
      if (isExpecting && performance.now() - this.heardAt > patience) {
        this.silences++;
        this.restart();
      }
    }

    complain(text) {
      if (text === this.complaint) return;
      this.complaint = text;
      this.render();
    }

    render() {
      const { status, halted, work, isStale } = this;
      const isSilent = this.silences > 0;
      const outage = this.outage && `${this.outage} Still trying…`;
      const problem = (isSilent && SILENT) || outage || this.refusal || halted || this.complaint;
      const isSolving = Boolean(work && !halted);
      const count = status?.total ? `: ${status.done} of ${status.total}` : "…";
      const doing =
        isSolving && !outage && (status?.state === "waiting" ? status.message : `Solving${count}`);
      const notes = [...this.notes, this.isUnlinked && "This is too long to be kept in the link."];
      const message = this.part("message");
      message.textContent = [problem, doing, ...notes].filter(Boolean).join(" ");
      message.className = problem && problem !== CANCELLED ? "problem" : "";

      const bar = this.root.querySelector("progress");
      Object.assign(bar, { hidden: !isSolving, max: status?.total || 1, value: status?.done ?? 0 });
      this.part("cancel").toggleAttribute("data-shown", isSolving && Boolean(this.job && status));
      this.part("retry").toggleAttribute("data-shown", Boolean(halted || isSilent || outage));
      this.part("retry").textContent = halted === CANCELLED ? "Resume" : "Retry";
      for (const button of this.root.querySelectorAll("[data-download]")) {
        const { download } = button.dataset;
        const isSolved = download === "page" ? work === null : this.canSave;
        button.disabled = isStale || !(isSolved || download.startsWith("pmf"));
      }
      this.part("handover")?.toggleAttribute("disabled", isStale || !this.handover);
      const isDrawing = this.work === undefined || this.stage.figures.timer;
      const atRest = work ? "halted" : isDrawing ? "loading" : "done";
      this.root.dataset.state = isStale ? "stale" : isSolving ? "solving" : atRest;
    }
  }

  // The view that the running callback belongs to: its last input is the store "<view>-<store>".
  async function current() {
    const name = dash_clientside.callback_context.inputs_list.at(-1).id.split("-")[0];
    const find = () => document.querySelector(`[data-view=${name}]`);
    while (!find()) await new Promise((resume) => setTimeout(resume, 10));
    find().view ??= new View(find());
    return find().view;
  }

  const passOn = (method) => (data) => void current().then((view) => view[method](data));

  window.dash_clientside ??= {};
  dash_clientside.dab = {
    controls() {
      const [fields] = dash_clientside.callback_context.inputs_list;
      const values = fields.map(({ id, value }) => [id.field, String(value ?? "")]);
      passOn("setValues")(Object.fromEntries(values));
      return dash_clientside.no_update;
    },
    progress: passOn("progress"),
    outcome: passOn("outcome"),
  };
})();
