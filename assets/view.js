// When to draw and when to solve: the browser's half of dab_app/web/views.py. A view asks the server
// for what is cached, draws it, and starts a job for the rest.
(() => {
  const PATIENCE_MS = 6000;
  const MOST_PATIENCE_MS = 15000;
  const FIRST_FRAME_MS = 120; // a stored view comes sooner, and spares drawing the plot twice
  const TYPING_MS = 400; // the pause after which a text of many lines counts as typed
  const OUTAGE_MS = 2000;
  const ACTIONS = "[data-download], [data-part=handover], [data-part=prove]";
  const SILENT = "The server is not answering. Still trying…";
  const CANCELLED = "Cancelled. What was solved is kept.";
  const NOT_WHOLE = "Save page needs the rest.";
  const NOT_KEPT = "The server could not keep these results. Its cache may be too small for them.";

  class View {
    // What the visitor asks for.
    values = null; // the text of each control, once Dash has given it
    extraStop = null; // the last number typed at the slider that its range lacked
    typing = null; // the timer that will ask for `values`

    // The request that is on its way.
    serial = 0; // rises whenever an answer that is on its way is no longer wanted
    askedAt = null; // null once it is answered
    askedOpened = null; // the folded sections that it named as open
    isDoubted = false; // whether the next one has the server look at its cache afresh
    heardAt = 0; // when the server was last heard, or asked
    silences = 0; // how many times in a row it has not answered

    // The last answer.
    drawnAt = 0;
    drawingMs = 0;
    isOutdated = false; // whether what is drawn is for other values than those of the controls
    work = undefined; // the name of what is left to solve: null if nothing, undefined if unknown
    canSave = false;
    handover = null;
    notes = [];

    // What is wrong, each as the words to show.
    outage = ""; // the server cannot reach its cache
    refusal = ""; // the server refuses a control
    isRefusalByItsControl = false;
    halted = ""; // solving was cancelled or has failed
    complaint = ""; // an action has failed
    canRetryComplaint = false;

    constructor(root) {
      this.root = root;
      this.name = root.dataset.view;
      this.controls = new dab.Controls(root);
      this.link = new dab.Link(this.controls);
      this.job = new dab.Job(this.name);
      this.stage = new dab.Stage(
        root,
        () => this.render(),
        () => this.render(),
      );
      const { slider, player } = this.stage;
      this.slider = slider;
      // What the link leaves out may depend on the slider, as a range that is widened to hold it.
      if (slider) slider.onLink = () => this.values && this.link.write(this.values);
      if (slider?.isSweep) slider.onSeek = () => this.seek();
      if (root.dataset.first) {
        setTimeout(() => player.reel || player.load(root.dataset.first), FIRST_FRAME_MS);
      }
      dab.handleFiles(this);
      dab.keepChoicesNative(root);
      dab.markMenu();
      this.listen();
    }

    listen() {
      this.part("handover")?.addEventListener("click", async () => {
        const isReady = await this.until(() => this.handover);
        if (isReady) dab.handover.leave(this.handover, this.slider.value);
      });
      this.part("cancel").onclick = () => this.halt(CANCELLED);
      this.part("retry").onclick = () => {
        Object.assign(this, { complaint: "", isDoubted: true });
        this.restart();
      };
      for (const section of this.root.querySelectorAll("[data-fold]")) {
        section.addEventListener("toggle", () => this.refold(section.open));
      }
      // A button that stayed on for its press may have to go off now.
      addEventListener("pointerup", () => setTimeout(() => this.renderActions()));
      document.addEventListener("visibilitychange", () => this.hear());
      setInterval(() => this.watch(), 250);
    }

    get request() {
      const values = { ...this.values };
      if (this.opened) values.opened = this.opened;
      if (this.extraStop !== null) values.extra_stop = String(this.extraStop);
      return { study: this.name, values, at: this.slider?.target };
    }

    // Whether what is drawn differs from what the controls say, the slider's box among them.
    get isStale() {
      return this.isOutdated || this.isSeeking || Boolean(this.slider?.problem);
    }

    get isSeeking() {
      return Boolean(this.slider) && this.slider.wanted !== null;
    }

    // Has the number that the slider wants solved, in a range that is widened to hold it.
    seek() {
      this.extraStop = this.slider.wanted;
      this.controls.set(this.controls.settingsToHold(this.slider, this.values));
      this.askAfresh(0);
    }

    // Moves the slider to the number that it wants, if the last answer was the one for that.
    settleSlider() {
      if (!this.isSeeking || !this.slider.stops.length || this.typing) return;
      const unmet = this.controls.settingsToHold(this.slider, this.values);
      if (!Object.keys(unmet).length) this.slider.settle();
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
      this.job.starts = 0;
      this.ask();
      this.render();
    }

    part(name) {
      return this.root.querySelector(`[data-part=${name}]`);
    }

    setField(field, value) {
      this.controls.set({ [field]: value });
    }

    // Waits for what was just typed to be drawn, and for `isReady`. False if that will not come.
    async until(isReady) {
      this.controls.set(this.controls.unsent(this.values));
      while (true) {
        const isSent = !Object.keys(this.controls.unsent(this.values)).length;
        if (isSent && !this.askedAt && !this.typing) {
          if (!this.isStale && isReady()) return true;
          if (this.refusal || this.slider?.problem || this.halted) return false;
          if (!this.work && !this.isSeeking) return false;
        }
        await new Promise((resume) => setTimeout(resume, 20));
      }
    }

    // Returns true if `values` are about to be replaced: by what another page has handed over, by
    // the texts in a link, or by what follows from a change.
    isRedirected(values) {
      const handed = dab.handover.take(this.name);
      if (handed) {
        this.values = values;
        this.controls.set(handed);
        return true;
      }
      if (!this.values) return this.link.unpack(values, () => this.setValues(values));
      return this.controls.followUp(this.values, values, this.slider?.target);
    }

    setValues(values) {
      const before = this.values;
      if (JSON.stringify(values) === JSON.stringify(before) || this.isRedirected(values)) return;
      this.values = values;
      this.link.noticeMending(values);
      if (before) this.link.write(values);
      if (before && this.slider?.isSweep === false) this.slider.choose(0);
      this.controls.show(values);
      this.root.dispatchEvent(new CustomEvent("dab-values", { detail: { before, values } }));
      this.isOutdated = Boolean(before) || !this.root.dataset.first;
      this.askAfresh(before && this.controls.isTyping(before, values) ? TYPING_MS : 0);
    }

    // Asks for what the visitor has just changed, with the troubles of the old request forgotten.
    askAfresh(delayMs) {
      Object.assign(this, { halted: "", complaint: "" });
      this.job.starts = 0;
      this.serial++;
      clearTimeout(this.typing);
      this.typing = setTimeout(() => this.ask(), delayMs);
      this.render();
    }

    // Asks for what is cached. If the request fails, `watch` asks again.
    async ask() {
      this.askedAt = this.heardAt = performance.now();
      this.typing = clearTimeout(this.typing);
      this.askedOpened = this.opened;
      const serial = ++this.serial;
      if (this.link.damage) return this.drawn(this.link.damage, serial);
      const headers = { "Content-Type": "application/json" };
      const body = JSON.stringify({ ...this.request, isDoubted: this.isDoubted });
      this.isDoubted = false;
      const answer = await fetch(dab.route("_view"), { method: "POST", headers, body })
        .then((response) => (response.ok ? response.json() : null))
        .catch(() => null);
      if (answer && serial === this.serial) this.drawn(answer, serial);
    }

    // Shows the server's answer, and starts or stops the job as that needs.
    drawn(answer, serial) {
      const { outage, refusal, failure, work, canSave, handover } = answer;
      const now = performance.now();
      Object.assign(this, { drawnAt: now, drawingMs: now - this.askedAt, askedAt: null, outage });
      this.hear();
      if (outage) {
        // A job that is running waits for Redis too, so it is left alone.
        setTimeout(() => serial === this.serial && this.ask(), OUTAGE_MS);
        return this.render();
      }
      Object.assign(this, { refusal, work, canSave, handover, notes: answer.notes ?? [] });
      this.isOutdated = Boolean(refusal || failure);
      this.isRefusalByItsControl = dab.placeRefusal(this, answer);
      if (failure) this.halted = failure;
      if (!work && !failure) this.halted = "";
      if (work && !this.halted && this.job.work !== work) this.start(work);
      if (!work) this.job.stop();
      if (answer.figures) this.stage.show(answer, !work || Boolean(this.halted));
      if (answer.figures) this.settleSlider();
      this.render();
    }

    start(work) {
      if (!this.job.start(work, { ...this.request, serial: this.serial })) this.halt(NOT_KEPT);
    }

    halt(reason) {
      this.halted = reason;
      this.job.stop();
      this.ask();
      this.render();
    }

    restart() {
      this.halted = "";
      this.job.forget();
      this.ask();
      this.render();
    }

    progress(status) {
      if (!this.job.acceptProgress(status)) return;
      this.hear();
      const ageMs = performance.now() - this.drawnAt;
      if (!this.askedAt && this.job.claimRedraw(ageMs, this.drawingMs)) this.ask();
      this.render();
    }

    outcome(outcome) {
      if (!this.job.acceptOutcome(outcome)) return;
      this.halted = outcome.message;
      this.ask();
      this.render();
    }

    hear() {
      Object.assign(this, { heardAt: performance.now(), silences: 0 });
    }

    // Asks again after a silence, since Dash drops a request that fails, and says nothing.
    watch() {
      const isExpecting = (this.askedAt || this.job.work) && !document.hidden;
      const patience = Math.min(PATIENCE_MS * 2 ** this.silences, MOST_PATIENCE_MS);
      if (isExpecting && performance.now() - this.heardAt > patience) {
        this.silences++;
        this.restart();
      }
    }

    complain(text, canRetry = false) {
      if (text === this.complaint) return;
      Object.assign(this, { complaint: text, canRetryComplaint: canRetry });
      this.render();
    }

    canGive(file) {
      if (file === "page") return this.work === null;
      return this.canSave || file.startsWith("proof") || (file.startsWith("pmf") && this.slider);
    }

    get isSolving() {
      return Boolean(this.work && !this.halted);
    }

    render() {
      this.renderMessage();
      this.renderProgress();
      this.renderActions();
      const isDrawing = this.work === undefined || this.stage.figures.timer;
      const atRest = this.work ? "halted" : isDrawing ? "loading" : "done";
      this.root.dataset.state = this.isStale ? "stale" : this.isSolving ? "solving" : atRest;
    }

    renderMessage() {
      const silence = this.silences > 0 && SILENT;
      const outage = this.outage && `${this.outage} Still trying…`;
      const refusal = this.refusal || this.slider?.problem;
      const problem = silence || outage || refusal || this.complaint || this.halted;
      const canSavePage = this.root.querySelector("[data-download=page]");
      const advice = problem === CANCELLED && canSavePage && NOT_WHOLE;
      const doing = this.isSolving && !outage && this.job.progressText;
      const message = this.part("message");
      message.textContent = [problem, advice, doing, ...this.notes].filter(Boolean).join(" ");
      message.className = problem && problem !== CANCELLED ? "problem" : "";
      message.classList.toggle("elsewhere", this.isRefusalByItsControl && problem === this.refusal);
    }

    renderProgress() {
      const { halted, isSolving } = this;
      const { status, work } = this.job;
      const bar = this.root.querySelector("progress");
      Object.assign(bar, { hidden: !isSolving, max: status?.total || 1, value: status?.done ?? 0 });
      this.part("cancel").toggleAttribute("data-shown", isSolving && Boolean(work && status));
      const isUnreachable = this.silences > 0 || this.outage;
      const canRetry = halted || isUnreachable || (this.complaint && this.canRetryComplaint);
      this.part("retry").toggleAttribute("data-shown", Boolean(canRetry));
      this.part("retry").textContent = halted === CANCELLED ? "Resume" : "Retry";
    }

    // Turns off each button that acts on the results while it has none that are true.
    renderActions() {
      for (const button of this.root.querySelectorAll(ACTIONS)) {
        const { download, part } = button.dataset;
        const isReady = download ? this.canGive(download) : part !== "handover" || this.handover;
        // A press takes the focus from a box, whose change would disable it before the click.
        const isPressed = button.matches(":active") && !button.disabled;
        button.disabled = !isPressed && (this.isStale || !isReady);
      }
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
