// The controls of a view, and what a change to one does to the others. Each control declares that
// by its marks, which `View.control` in dab_app/ui/view.py explains.
window.dab ??= {};
dab.Controls = class {
  constructor(root) {
    this.root = root;
  }

  all(selector) {
    return [...this.root.querySelectorAll(selector)];
  }

  // Gives each control of `settings` its text. The view hears of it from Dash, a moment later.
  set(settings) {
    for (const [field, text] of Object.entries(settings)) {
      const isList = this.root.querySelector(`[data-field="${field}"] [type=checkbox]`);
      const value = isList ? text.split(",").filter(Boolean) : text;
      dash_clientside.set_props({ view: this.root.dataset.view, field }, { value });
    }
  }

  // Returns the text of each box that was typed in, and whose text is not yet among `values`.
  unsent(values) {
    const oneLine = (text) => text.replace(/\r\n?|\n/g, "");
    const texts = this.all("[data-field] :is([type=text], textarea)").map((box) => [
      box.closest("[data-field]").dataset.field,
      box.value,
    ]);
    const changed = texts.filter(([field, text]) => oneLine(text) !== oneLine(values[field]));
    return Object.fromEntries(changed);
  }

  // Returns whether a text of many lines has changed, and so may still be being typed.
  isTyping(before, values) {
    return this.all("[data-field]:has(textarea)").some(
      ({ dataset }) => before[dataset.field] !== values[dataset.field],
    );
  }

  // Makes the next change that follows from that of `before` to `values`. Returns true if there was
  // one, so that `values` are about to be replaced.
  followUp(before, values, sliderValue) {
    if (values.columns && values.columns === before.columns) {
      if (dab.Controls.isReplaced(before.own, values.own)) {
        this.set({ columns: "" }); // which were those of the old text
        return true;
      }
    }
    const follower = this.root.querySelector("[data-follows]")?.dataset.field;
    if (follower && sliderValue !== undefined && Number(values[follower]) !== sliderValue) {
      this.set({ [follower]: String(sliderValue) });
      return true;
    }
    for (const { dataset } of this.all("[data-chooses], [data-reloads]")) {
      const { field, chooses, reloads } = dataset;
      if (values[field] === before[field]) continue;
      const [name, value] = chooses?.split("=") ?? [];
      if (reloads) location.assign(`?${new URLSearchParams({ [field]: values[field] })}`);
      else if (values[name] === value) continue;
      else this.set({ [name]: value });
      return true;
    }
    return false;
  }

  // Shows, hides or greys each control that depends on another.
  show(values) {
    const holds = (condition) => {
      const [name, value] = condition.split("=");
      return values[name] === value;
    };
    for (const control of this.all("[data-chooses]")) {
      control.toggleAttribute("data-unused", !holds(control.dataset.chooses));
    }
    for (const control of this.all("[data-when*='=']")) {
      control.toggleAttribute("data-shown", holds(control.dataset.when));
    }
    dab.nameMenus(this.root);
  }

  // Whether a text is another one, and not the old one with a line mended.
  static isReplaced(old, text) {
    const [before, after] = [old.trim().split("\n"), text.trim().split("\n")];
    const kept = new Set(before);
    const added = after.filter((line) => !kept.has(line));
    return old.trim() !== "" && (before[0] !== after[0] || added.length > 1);
  }
};
