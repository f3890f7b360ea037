// The controls of a view, and what a change to one does to the others. Each control declares that
// by its marks, which `View.control` in dab_app/ui/view.py explains.
window.dab ??= {};
dab.Controls = class {
  constructor(root) {
    this.root = root;
    for (const box of this.all("[data-field] textarea")) this.releaseOnNewText(box);
  }

  // A text is new if nothing is left of the old one: it was pasted over, typed over or deleted.
  // Mending a part of it keeps the settings, and so does the first text in an empty box.
  releaseOnNewText(box) {
    let hadText = false;
    let isAllSelected = false;
    box.addEventListener("beforeinput", () => {
      const { value, selectionStart, selectionEnd } = box;
      hadText = value.trim() !== "";
      isAllSelected = (value.slice(0, selectionStart) + value.slice(selectionEnd)).trim() === "";
    });
    box.addEventListener("input", () => {
      const isNew = hadText && (isAllSelected || box.value.trim() === "");
      hadText = false; // one insertion can bring an event for each of its lines
      if (isNew) this.set(this.defaultsUnder(box.closest("[data-field]").dataset.field));
    });
  }

  // Returns the default text of each control that belongs to the control `owner`.
  defaultsUnder(owner) {
    const controls = this.all(`[data-belongs="${owner}"]`);
    return Object.fromEntries(controls.map(({ dataset }) => [dataset.field, dataset.default]));
  }

  // Returns the settings that must change for the range to hold the number that `slider` wants.
  settingsToHold({ wanted, stops, allowed }, values) {
    const settings = {};
    const [isBelow, isAbove] = [wanted < stops[0], wanted > stops.at(-1)];
    // An end is given in tenths. One that says "auto" is no number, and so holds nothing.
    const endAt = (name) => Number.parseFloat(values[name].replace("−", "-").replace(",", "."));
    const from = Math.max(Math.floor(wanted), Math.ceil(10 * allowed.low) / 10);
    const to = Math.min(Math.ceil(wanted), Math.floor(10 * allowed.high) / 10);
    if (isBelow && !(endAt("from") <= Math.max(wanted, from))) settings.from = String(from);
    if (isAbove && !(endAt("to") >= Math.min(wanted, to))) settings.to = String(to);
    const follower = this.root.querySelector("[data-follows]")?.dataset.field;
    if (follower && (isBelow || isAbove) && Number(values[follower]) !== wanted) {
      settings[follower] = String(wanted);
    }
    return settings;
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
    const changed = this.all("[data-field]").filter(
      ({ dataset }) => values[dataset.field] !== before[dataset.field],
    );
    for (const owner of changed.filter((control) => !control.querySelector("textarea"))) {
      const defaults = this.defaultsUnder(owner.dataset.field);
      if (Object.entries(defaults).some(([field, text]) => values[field] !== text)) {
        this.set(defaults);
        return true;
      }
    }
    const follower = this.root.querySelector("[data-follows]")?.dataset.field;
    const isOtherProblem = changed.some(({ dataset }) => !dataset.cosmetic);
    const hasMoved = sliderValue !== undefined && Number(values[follower]) !== sliderValue;
    if (follower && isOtherProblem && hasMoved) {
      this.set({ [follower]: String(sliderValue) });
      return true;
    }
    for (const { dataset } of changed) {
      const { field, chooses, reloads } = dataset;
      if (!chooses && !reloads) continue;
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
};
