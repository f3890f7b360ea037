// A table whose rows are places on the slider: a row's `data-at` is its stop. A click on a heading
// sorts by that column, and the order outlasts new results.
window.dab ??= {};
dab.Rows = class {
  constructor(box, slider) {
    Object.assign(this, { box, slider, column: 0, way: 1 });
    box.addEventListener("click", (event) => this.follow(event));
    box.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && event.target.matches("tr")) event.target.click();
    });
  }

  follow({ target }) {
    const row = target.closest("[data-at]");
    const heading = target.closest("thead th");
    // A row that also sets a control needs the server. On a saved page, start.js says so.
    const canFollow = row && (!row.dataset.sets || this.box.closest("[data-view]").view);
    if (canFollow) this.slider.choose(this.slider.nearest(Number(row.dataset.at)));
    if (!heading) return;
    this.way = heading.cellIndex === this.column ? -this.way : 1;
    this.column = heading.cellIndex;
    this.sort();
  }

  sort() {
    const { tHead, tBodies } = this.box.querySelector("table");
    const text = (row) => row.cells[this.column].textContent.replace("−", "-");
    const number = (row) => Number(text(row) || -Number.MAX_VALUE); // an empty cell is the least
    tBodies[0].append(...[...tBodies[0].rows].sort((a, b) => this.way * (number(a) - number(b))));
    const order = this.way > 0 ? "ascending" : "descending";
    for (const heading of tHead.rows[0].cells) {
      heading.ariaSort = heading.cellIndex === this.column ? order : null;
    }
  }

  // Lights up the row of the stop `at`, and scrolls the table to it, but not the page.
  mark(at) {
    const old = this.box.querySelector("[data-current]");
    const row = this.box.querySelector(`[data-at="${at}"]`);
    if (row === old) return;
    old?.removeAttribute("data-current");
    if (!row) return;
    row.toggleAttribute("data-current", true);
    const least = row.offsetTop + row.offsetHeight - this.box.clientHeight;
    const most = row.offsetTop - this.box.querySelector("thead").offsetHeight;
    this.box.scrollTop = Math.min(Math.max(this.box.scrollTop, least), most);
  }
};
