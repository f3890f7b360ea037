// A view's background job and its polling: the browser's half of dab_app/ui/callbacks.py.
window.dab ??= {};
dab.Job = class {
  static FIRST_POLL_MS = 250; // after that, each answer says when to ask again
  static MOST_FRUITLESS_STARTS = 3;

  work = null; // the server's name for what the running job solves, or null if none runs
  status = null; // the job's last report of its progress
  starts = 0; // the jobs that were started since the visitor last asked for something
  drawnCount = 0; // the solves that were done when the view was last drawn

  constructor(viewName) {
    this.viewName = viewName;
  }

  // Starts to solve `request`. Returns false if so many jobs have tried that one more is no use.
  start(work, request) {
    if (++this.starts > dab.Job.MOST_FRUITLESS_STARTS) return false;
    Object.assign(this, { work, status: null, drawnCount: 0 });
    this.pollAfter(dab.Job.FIRST_POLL_MS);
    this.send(request);
    return true;
  }

  stop() {
    if (this.work) this.send(null);
    this.work = null;
  }

  // Gives up on the job without a word to the server, so that the next answer starts another.
  forget() {
    Object.assign(this, { work: null, starts: 0 });
  }

  // Takes in a report of progress. Returns false if it is about another job.
  acceptProgress(status) {
    if (!status || !this.isSubjectOf(status)) return false;
    this.status = status;
    this.pollAfter(status.poll_ms);
    return true;
  }

  // Takes in a report that a job has ended. Returns false if it is about another job.
  acceptOutcome(outcome) {
    if (outcome.state === "idle" || !this.isSubjectOf(outcome)) return false;
    if (outcome.state === "lost") this.starts--; // the tab slept, or the server restarted
    this.work = null;
    return true;
  }

  // Returns whether to draw the new results now, given the age and the cost of the last drawing.
  claimRedraw(ageMs, drawingMs) {
    const { done, redraw_ms: leastPauseMs } = this.status;
    const pauseMs = Math.max(leastPauseMs, 3 * drawingMs); // so that most time goes to solving
    if (!done || done === this.drawnCount || (this.drawnCount && ageMs <= pauseMs)) return false;
    this.drawnCount = done;
    return true;
  }

  // The words for how far the job has come.
  get progressText() {
    const { state, message, done, total } = this.status ?? {};
    if (state === "waiting") return message;
    return total ? `Solving: ${done} of ${total}` : "Solving…";
  }

  isSubjectOf(report) {
    return Boolean(this.work) && (!report.work || report.work === this.work);
  }

  // Writing the store "job" starts a job, or with null ends it.
  send(data) {
    dash_clientside.set_props(`${this.viewName}-job`, { data });
  }

  // Dash has no public way to change a background callback's interval, but reads it at each poll.
  pollAfter(ms) {
    const { outputMap } = dash_stores[0].getState().graphs;
    outputMap[`${this.viewName}-outcome`].data[0].background.interval = ms;
  }
};
