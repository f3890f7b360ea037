// All that shows a drawing (dab_app/ui/drawing.py): the slider, its plot, the large figures and
// the texts. It asks the server for nothing, so a saved page has it too.
window.dab ??= {};
dab.Stage = class {
  // `onChange` is called when a figure has been drawn, and `onProblem` with a bad entry's message.
  constructor(root, onChange, onProblem) {
    Object.assign(this, { root, texts: new Map() });
    const slider = root.querySelector(".slider");
    if (slider) {
      this.slider = new dab.Slider(slider, () => this.player.request(), onProblem);
      this.player = new dab.Player(root, this.slider);
    }
    this.figures = new dab.Figures(root, () => {
      this.fitPlayer();
      onChange();
    });
  }

  // While more results are coming, `isFinal` is false.
  show({ reel, figures, texts, hidden }, isFinal) {
    for (const [name, html] of Object.entries(texts)) {
      const part = this.root.querySelector(`[data-part="${name}"]`);
      if (!part || html === this.texts.get(name)) continue;
      this.texts.set(name, html);
      part.innerHTML = html; // dab_app/ui/markup.py has escaped every text in it
      if (part === this.player?.rows?.box) this.player.rows.sort();
    }
    if (reel) this.player.load(reel);
    this.figures.load(figures, isFinal);
    for (const button of this.root.querySelectorAll("[data-download]")) {
      button.hidden = hidden.includes(button.dataset.download);
    }
    this.fitPlayer();
  }

  fitPlayer() {
    this.player?.cursors.align();
    if (this.player?.refit()) this.player.draw();
  }
};
