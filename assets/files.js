// Downloads and uploads.
window.dab ??= {};
dab.handleFiles = (view) => {
  const MAX_BYTES = 1e6; // the server refuses more too; this spares sending it
  const MAX_CAPTURE_BYTES = 16e6;
  const TOO_LARGE = 413; // the HTTP status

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
  async function intoTheBox(file) {
    if (file.size > MAX_BYTES) {
      throw new Error("the file is larger than 1 MB, the most that is read", {
        cause: TOO_LARGE,
      });
    }
    const path = `_decode?view=${view.name}&name=${encodeURIComponent(file.name)}`;
    const response = await post(path, file);
    if (response.status === 204) return asCapture(file); // it has the names tx and rx
    const own = await response.text();
    return { ...view.controls.defaultsUnder("own"), set: "own", own };
  }

  // The server keeps it for a job, and the page only its name.
  async function asCapture(file) {
    if (file.size > MAX_CAPTURE_BYTES) {
      throw new Error("a capture here is at most 16 MB. On your own machine, run dab capture FILE");
    }
    const capture = await (await post("_capture", file)).text();
    const unset = { capture_columns: "", capture_span: "", capture_taps: "" }; // another file's
    return { ...unset, capture_sent_as: "points", capture };
  }

  // What is too large for a constellation is taken for a capture.
  async function upload(file, isCapture = false) {
    const note = view.part("file");
    let why = "";
    const orAsCapture = (error) => {
      if (!("capture" in view.values && error.cause === TOO_LARGE)) throw error;
      why = ", which is too large for a constellation and so taken for a capture";
      return asCapture(file);
    };
    try {
      const fresh = await (isCapture ? asCapture(file) : intoTheBox(file).catch(orAsCapture));
      for (const name in fresh) if (name in view.values) view.setField(name, fresh[name]);
      await view.until(() => true);
      if (fresh.capture) view.restart(); // the server may have lost the same one before
      Object.assign(note, { textContent: `From ${file.name}${why}`, className: "" });
    } catch (error) {
      note.textContent = `${file.name} was not read: ${error.message}. The box is as it was.`;
      note.className = "problem";
    }
  }

  view.root.addEventListener("click", ({ target }) => {
    const { part = "", download: file } = target.dataset ?? {};
    if (file) download(target);
    if (part === "remove") view.setField("capture", "");
    if (part.startsWith("upload")) {
      const onchange = () => upload(chooser.files[0], part === "upload-capture");
      const chooser = dab.element("input", { type: "file", onchange });
      chooser.click();
    }
  });
  // The note that names the file goes when the file is no longer what is shown.
  view.root.addEventListener("dab-values", ({ detail: { before, values } }) => {
    const isStandard = values.set !== undefined && values.set !== "own";
    const isRemoved = before?.capture && !values.capture;
    if (!values.capture && (isStandard || isRemoved)) view.part("file").textContent = "";
  });
  dab.handleCapture(view);
  const source = view.root.querySelector(".source");
  source?.addEventListener("input", () => view.part("file").replaceChildren());
  source?.addEventListener("dragover", (event) => event.preventDefault());
  source?.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    upload(event.dataTransfer.files[0]);
  });
};
