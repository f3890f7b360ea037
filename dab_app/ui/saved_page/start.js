// Starts a saved page (document.py). In place of view.js, it has the drawing and the PMFs at hand.
{
  const NEEDS_SERVER = "That row needs other settings than these, which a saved page cannot solve.";
  const read = (id) => JSON.parse(document.getElementById(id).textContent);
  const { drawing, at } = read("view");
  const root = document.querySelector("[data-view]");
  const message = root.querySelector("[data-part=message]");
  const say = (problem) => {
    message.textContent = problem || (drawing.notes ?? []).join(" ");
    message.className = problem ? "problem" : "";
  };

  dab.link = () => {}; // a file's address holds no settings
  root.querySelector(".slider")?.setAttribute("data-value", at);
  const markState = () => {
    root.dataset.state = stage.figures.timer ? "loading" : "done";
  };
  const stage = new dab.Stage(root, markState, say);
  stage.show(drawing, true);
  say("");

  root.addEventListener("click", ({ target }) => {
    if (target.closest("[data-sets]")) say(NEEDS_SERVER);
  });

  root.querySelector("[data-download=pmf]").onclick = async () => {
    if (stage.slider?.problem) return;
    const [name, packed] = read("pmfs")[stage.slider?.index ?? 0];
    const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
    const csv = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    const href = URL.createObjectURL(await new Response(csv).blob());
    dab.element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };
}
