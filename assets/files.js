// Downloads and uploads.
window.dab ??= {};
dab.handleFiles = (view) => {
  const MAX_BYTES = 1e6; // the server refuses more too; this spares sending it

  async function post(path, body, headers) {
    const response = await fetch(dab.route(path), { method: "POST", body, headers }).catch(() => {
      throw new Error("the server is not answering");
    });
    if (!response.ok) {
      const text = (await response.text()).slice(0, 300).replace(/\.$/, "");
      throw new Error(text, { cause: response.status });
    }
    return response;
  }

  async function download(button) {
    const file = button.dataset.download;
    const fetchIt = () =>
      post(`_download/${file}`, JSON.stringify(view.request), {
        "Content-Type": "application/json",
      });
    // The results were just typed over, or have left the cache, and are solved first.
    const solvedAgain = async (error) => {
      if (error.cause !== 409 || view.halted) throw error;
      view.isDoubted = true;
      view.restart();
      if (!(await view.until(() => !view.work))) throw error;
      return fetchIt();
    };
    button.ariaBusy = true;
    try {
      if (!(await view.until(() => view.canGive(file)))) return;
      const response = await fetchIt().catch(solvedAgain);
      const href = URL.createObjectURL(await response.blob());
      const name = /filename="(.*)"/.exec(response.headers.get("Content-Disposition"))[1];
      dab.element("a", { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
      view.complain("");
    } catch (error) {
      view.complain(`The download failed: ${error.message}.`, true);
    } finally {
      button.ariaBusy = null;
      view.render();
    }
  }

  // The file's text goes into the box, where the visitor sees what was read and can mend it.
  async function upload(file) {
    const note = view.part("file");
    try {
      if (file.size > MAX_BYTES)
        throw new Error("the file is larger than 1 MB, the most that is read");
      const value = await (
        await post(`_decode?view=${view.name}&name=${encodeURIComponent(file.name)}`, file)
      ).text();
      const fresh = {
        columns: "",
        counts: "",
        transpose: "",
        header: "auto",
        set: "own",
        own: value,
      };
      for (const name in fresh) if (name in view.values) view.setField(name, fresh[name]);
      await view.until(() => true);
      Object.assign(note, { textContent: `From ${file.name}`, className: "" });
    } catch (error) {
      note.textContent = `${file.name} was not read: ${error.message}. The box is as it was.`;
      note.className = "problem";
    }
  }

  view.root.addEventListener("click", ({ target }) => {
    if (target.dataset?.download) download(target);
    if (target.dataset?.part === "upload") {
      const chooser = dab.element("input", {
        type: "file",
        onchange: () => upload(chooser.files[0]),
      });
      chooser.click();
    }
  });
  const source = view.root.querySelector(".source");
  source?.addEventListener("input", () => view.part("file").replaceChildren());
  source?.addEventListener("dragover", (event) => event.preventDefault());
  source?.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    upload(event.dataTransfer.files[0]);
  });
};
