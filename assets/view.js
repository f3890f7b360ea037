// When to draw and when to solve: the browser's half of dab_app/ui/view.py.
// Writing the store "ask" draws what is cached; writing "job" starts a job, or with null ends it.
(() => {
  const PATIENCE_MS = 6000;
  const LONGEST_IN_LINK = 2500; // servers refuse an address of 4,000 characters
  const MOST_FRUITLESS_JOBS = 3;
  const SILENT = "The server is not answering. Still trying…";
  const CANCELLED = "Cancelled. What was solved is kept.";
  const NOT_KEPT = "The server could not keep these results. Its cache may be too small for them.";

  class View {
    constructor(root) {
      Object.assign(this, { root, name: root.dataset.view, serial: 0, jobs: 0, silences: 0, notes: [] });
      const slider = root.querySelector(".slider");
      if (slider) {
        this.slider = new dab.Slider(slider, () => this.player.request(), (text) => this.complain(text));
        this.player = new dab.Player(root, this.slider);
      }
      dab.handleFiles(this);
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

    write(store, data) {
      dash_clientside.set_props(`${this.name}-${store}`, { data });
    }

    setValues(values) {
      if (JSON.stringify(values) === JSON.stringify(this.values)) return;
      const isTyping = this.values && values.own !== this.values.own;
      if (this.values) this.link(values);
      if (this.values && this.slider?.isSweep === false) this.slider.choose(0);
      Object.assign(this, { values, isStale: true, halted: "", complaint: "", jobs: 0 });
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

    ask() {
      this.askedAt = this.heardAt = performance.now();
      this.write("ask", { values: this.values, serial: ++this.serial });
    }

    drawn({ serial, refusal, outage, failure, reel, notes, work, canSave }) {
      if (serial !== this.serial || !this.askedAt) return;
      failure ??= outage;
      const now = performance.now();
      this.nextAskAt = now + Math.max(700, 3 * (now - this.askedAt)); // most time goes to solving
      Object.assign(this, { askedAt: null, refusal, work, canSave, notes: notes ?? [] });
      this.hear();
      this.isStale = Boolean(refusal || failure);
      if (reel) this.player.load(reel);
      if (failure) this.halted = failure;
      if (!work && !failure) this.halted = "";
      if (work && !this.halted && this.job !== work) this.start(work);
      if (!work) this.stop();
      this.render();
    }

    start(work) {
      if (++this.jobs > MOST_FRUITLESS_JOBS) return this.halt(NOT_KEPT);
      Object.assign(this, { job: work, status: null, shownDone: 0 });
      this.write("job", { ...this.request, serial: this.serial });
    }

    stop() {
      if (this.job) this.write("job", null);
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
      if (!this.job || status?.work !== this.job) return;
      this.hear();
      this.status = status;
      const isDue = !this.askedAt && (!this.shownDone || performance.now() > this.nextAskAt);
      if (status.done && status.done !== this.shownDone && isDue) {
        this.shownDone = status.done;
        this.ask();
      }
      this.render();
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
      this.player?.mark(); // a figure may have been zoomed or resized
      const isExpecting = (this.askedAt || this.job) && !document.hidden;
      if (isExpecting && performance.now() - this.heardAt > PATIENCE_MS * 2 ** this.silences) {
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
      const problem = (isSilent && SILENT) || this.refusal || halted || this.complaint;
      const isSolving = Boolean(work && !halted);
      const count = status?.total ? `: ${status.done} of ${status.total}` : "…";
      const doing = isSolving && (status?.state === "waiting" ? status.message : `Solving${count}`);
      const notes = [...this.notes, this.isUnlinked && "This is too long to be kept in the link."];
      const message = this.part("message");
      message.textContent = [problem, doing, ...notes].filter(Boolean).join(" ");
      message.className = problem && problem !== CANCELLED ? "problem" : "";

      const bar = this.root.querySelector("progress");
      Object.assign(bar, { hidden: !isSolving, max: status?.total || 1, value: status?.done ?? 0 });
      this.part("cancel").toggleAttribute("data-shown", isSolving && Boolean(this.job && status));
      this.part("retry").toggleAttribute("data-shown", Boolean(halted || isSilent));
      this.part("retry").textContent = halted === CANCELLED ? "Resume" : "Retry";
      for (const button of this.root.querySelectorAll("[data-download]")) {
        button.disabled = isStale || (!this.canSave && button.dataset.download !== "pmf");
      }
      this.root.dataset.state = isStale ? "stale" : isSolving ? "solving" : work ? "halted" : "done";
    }
  }

  // The view that the running callback belongs to: its last input is the store "<view>-<store>".
  async function current() {
    const name = dash_clientside.callback_context.inputs_list.at(-1).id.split("-")[0];
    const find = () => document.querySelector(`[data-view=${name}]`);
    while (!find()) await new Promise((resume) => setTimeout(resume, 10));
    return (find().view ??= new View(find()));
  }

  const passOn = (method) => (data) => void current().then((view) => view[method](data));

  (window.dash_clientside ??= {}).dab = {
    controls() {
      const [fields] = dash_clientside.callback_context.inputs_list;
      const values = fields.map(({ id, value }) => [id.field, String(value ?? "")]);
      passOn("setValues")(Object.fromEntries(values));
      return dash_clientside.no_update;
    },
    drawn: passOn("drawn"),
    progress: passOn("progress"),
    outcome: passOn("outcome"),
  };
})();
