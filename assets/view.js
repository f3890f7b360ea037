// When to draw and when to solve: the browser's half of dab_app/web/views.py and of
// dab_app/ui/callbacks.py. Writing the store "job" starts a job, or with null ends it.
(() => {
  const PATIENCE_MS = 6000;
  const MOST_PATIENCE_MS = 15000;
  const FIRST_POLL_MS = 250; // after that, each answer says when to ask again
  const FIRST_FRAME_MS = 120; // a stored view comes sooner, and spares drawing the plot twice
  const OUTAGE_MS = 2000;
  const MOST_FRUITLESS_JOBS = 3;
  const SILENT = "The server is not answering. Still trying…";
  const CANCELLED = "Cancelled. What was solved is kept.";
  const DAMAGED =
    "This link is damaged or cut short: the text that belongs in this box cannot be unpacked. " +
    "Copy the whole address, with all that follows its #, or paste the text here.";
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
      // What the link leaves out may depend on the slider, as a range that is widened to hold it.
      if (slider) slider.onLink = () => this.values && !this.linked && dab.link(this.values);
      if (root.dataset.first) {
        setTimeout(() => player.reel || player.load(root.dataset.first), FIRST_FRAME_MS);
      }
      this.part("handover")?.addEventListener("click", async () => {
        if (await this.until(() => this.handover)) this.handOver();
      });
      dab.handleFiles(this);
      dab.keepChoicesNative(root);
      dab.markMenu();
      this.part("cancel").onclick = () => this.halt(CANCELLED);
      this.part("retry").onclick = () => {
        Object.assign(this, { complaint: "", isDoubted: true });
        this.restart();
      };
      for (const section of root.querySelectorAll("[data-fold]")) {
        section.addEventListener("toggle", () => this.refold(section.open));
      }
      document.addEventListener("visibilitychange", () => this.hear());
      setInterval(() => this.watch(), 250);
    }

    get request() {
      const values = this.opened ? { ...this.values, opened: this.opened } : this.values;
      return { study: this.name, values, at: this.slider?.value };
    }

    // The names of the folded sections that are open. The server solves no others.
    get opened() {
      const sections = this.root.querySelectorAll("[data-fold][open]");
      return Array.from(sections, (section) => section.dataset.fold).join(",");
    }

    // After a section is opened or closed. What is shown stays true, so nothing turns stale.
    refold(isOpening) {
      if (!this.values || this.typing || this.opened === this.askedOpened) return;
      if (isOpening) this.halted = ""; // to open a section is to ask for it, even after Cancel
      this.work ||= undefined; // the view is not done until the answer says so
      this.jobs = 0;
      this.ask();
      this.render();
    }

    part(name) {
      return this.root.querySelector(`[data-part=${name}]`);
    }

    setJob(data) {
      dash_clientside.set_props(`${this.name}-job`, { data });
    }

    setField(field, value) {
      const isList = this.root.querySelector(`[data-field="${field}"] [type=checkbox]`);
      const typed = isList ? value.split(",").filter(Boolean) : value;
      dash_clientside.set_props({ view: this.name, field }, { value: typed });
    }

    // Waits for what was just typed to be drawn, and for `isReady`. False if that will not come.
    async until(isReady) {
      const boxes = this.root.querySelectorAll("[data-field] :is([type=text], textarea)");
      const fieldOf = (box) => box.closest("[data-field]").dataset.field;
      const plain = (text) => text.replace(/\r\n?|\n/g, "");
      const isPending = (box) => plain(box.value) !== plain(this.values[fieldOf(box)]);
      for (const box of [...boxes].filter(isPending)) this.setField(fieldOf(box), box.value);
      while (true) {
        if (![...boxes].some(isPending) && !this.askedAt && !this.typing) {
          if (!this.isStale && isReady()) return true;
          if (this.refusal || this.halted || !this.work) return false;
        }
        await new Promise((resume) => setTimeout(resume, 20));
      }
    }

    // To another page, at this SNR, with a text that may be too long for its address.
    handOver() {
      const { path, query, view, field, value } = this.handover;
      const snr = this.slider.value;
      const search = `?${new URLSearchParams({ ...query, from: snr, to: snr, snr })}`;
      sessionStorage.setItem(`dab-${view}`, JSON.stringify([search, field, value]));
      location.assign(dab.route(path) + search);
    }

    // True if `values` are about to be replaced, by what was handed over or by what a change chooses.
    isRedirected(values) {
      const [search, ...handed] = JSON.parse(sessionStorage.getItem(`dab-${this.name}`)) ?? [];
      sessionStorage.removeItem(`dab-${this.name}`);
      if (search === location.search) {
        this.values = values;
        this.setField(...handed);
        return true;
      }
      if (!this.values) return this.isUnpacking(values);
      if (values.columns && values.columns === this.values.columns) {
        if (isReplaced(this.values.own, values.own)) {
          this.setField("columns", ""); // which were those of the old text
          return true;
        }
      }
      const around = this.root.querySelector("[data-follows]")?.dataset.field;
      if (around && this.slider.value !== undefined && +values[around] !== this.slider.value) {
        this.setField(around, String(this.slider.value));
        return true;
      }
      for (const { dataset } of this.root.querySelectorAll("[data-chooses], [data-reloads]")) {
        const { field, chooses, reloads } = dataset;
        if (values[field] === this.values[field]) continue;
        const [name, value] = chooses?.split("=") ?? [];
        if (reloads) location.assign(`?${new URLSearchParams({ [field]: values[field] })}`);
        else if (values[name] === value) continue;
        else this.setField(name, value);
        return true;
      }
      return false;
    }

    // On arrival, a text in the link's fragment must first go into its box.
    isUnpacking(values) {
      const field = new URLSearchParams(location.search).get("long");
      if (!Object.hasOwn(values, field) || this.linked?.isRead) return false;
      this.linked ??= { field };
      const read = dab.linkedText(field).catch(() => "");
      read.then((text) => {
        this.linked = { field, isRead: true, isDamaged: !text };
        if (text === values[field]) this.setValues(values);
        else this.setField(field, text);
      });
      return true;
    }

    setValues(values) {
      if (JSON.stringify(values) === JSON.stringify(this.values)) return;
      if (this.isRedirected(values)) return;
      const isTyping = ["own", "start"].some(
        (box) => this.values && values[box] !== this.values[box],
      );
      if (!this.linked?.isDamaged || values[this.linked.field]) this.linked = null;
      if (this.values && !this.linked) dab.link(values);
      const isStandard = values.set !== undefined && values.set !== "own";
      const isRemoved = this.values?.capture && !values.capture;
      if (!values.capture && (isStandard || isRemoved)) this.part("file").textContent = "";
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
      dab.nameMenus(this.root);
      this.serial++; // an answer that is on its way is for other values
      clearTimeout(this.typing);
      this.typing = setTimeout(() => this.ask(), isTyping ? 400 : 0);
      this.render();
    }

    // For what is cached. If the request fails, `watch` asks again.
    async ask() {
      this.askedAt = this.heardAt = performance.now();
      this.typing = clearTimeout(this.typing);
      this.askedOpened = this.opened;
      const serial = ++this.serial;
      if (this.linked) return this.drawn({ refusal: DAMAGED, field: this.linked.field }, serial);
      const headers = { "Content-Type": "application/json" };
      const body = JSON.stringify({ ...this.request, isDoubted: this.isDoubted });
      this.isDoubted = undefined;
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
      this.isByItsControl = dab.placeRefusal(this, answer);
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

    complain(text, canRetry = false) {
      if (text === this.complaint) return;
      Object.assign(this, { complaint: text, canRetry });
      this.render();
    }

    canGive(file) {
      if (file === "page") return this.work === null;
      return this.canSave || file.startsWith("proof") || (file.startsWith("pmf") && this.slider);
    }

    render() {
      const { status, halted, work, isStale } = this;
      const isSilent = this.silences > 0;
      const outage = this.outage && `${this.outage} Still trying…`;
      const problem = (isSilent && SILENT) || outage || this.refusal || this.complaint || halted;
      const isSolving = Boolean(work && !halted);
      const count = status?.total ? `: ${status.done} of ${status.total}` : "…";
      const doing =
        isSolving && !outage && (status?.state === "waiting" ? status.message : `Solving${count}`);
      const message = this.part("message");
      message.textContent = [problem, doing, ...this.notes].filter(Boolean).join(" ");
      message.className = problem && problem !== CANCELLED ? "problem" : "";
      message.classList.toggle(
        "elsewhere",
        this.isByItsControl === true && problem === this.refusal,
      );

      const bar = this.root.querySelector("progress");
      Object.assign(bar, { hidden: !isSolving, max: status?.total || 1, value: status?.done ?? 0 });
      this.part("cancel").toggleAttribute("data-shown", isSolving && Boolean(this.job && status));
      const canRetry = halted || isSilent || outage || (this.complaint && this.canRetry);
      this.part("retry").toggleAttribute("data-shown", Boolean(canRetry));
      this.part("retry").textContent = halted === CANCELLED ? "Resume" : "Retry";
      for (const button of this.root.querySelectorAll("[data-download]")) {
        // A press takes the focus from a box, whose change would disable it before the click.
        const isPressed = button.matches(":active") && !button.disabled;
        button.disabled = !isPressed && (isStale || !this.canGive(button.dataset.download));
      }
      this.part("handover")?.toggleAttribute("disabled", isStale || !this.handover);
      const isDrawing = this.work === undefined || this.stage.figures.timer;
      const atRest = work ? "halted" : isDrawing ? "loading" : "done";
      this.root.dataset.state = isStale ? "stale" : isSolving ? "solving" : atRest;
    }
  }

  // Whether a text is another one, and not the old one with a line mended.
  function isReplaced(old, text) {
    const [before, after] = [old.trim().split("\n"), text.trim().split("\n")];
    const kept = new Set(before);
    const added = after.filter((line) => !kept.has(line));
    return old.trim() !== "" && (before[0] !== after[0] || added.length > 1);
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
