// The address holds every control. While its query is too long, the longest text moves to its
// fragment, which no server sees: JSON, then gzip, whose checksum shows any damage, then base64url.
// The query then has long=<the fields>, so that a link that has lost its fragment can say so.
window.dab ??= {};
{
  const LONGEST_QUERY = 3000; // servers refuse an address of 4,000 characters
  const SHORT_TEXT = 60; // characters
  const MOST_UNPACKED_BYTES = 4e6; // as for the body of a request
  const PAUSE_MS = 400; // older Safari lets the address change only 100 times in 30 s
  const DAMAGED =
    "This link is damaged or cut short: the text that belongs in this box cannot be unpacked. " +
    "Copy the whole address, with all that follows its #, or paste the text here.";

  const held = {};
  let packed = { json: "", text: "" };
  let isWriting = false;
  let isChanged = false;

  async function pack(json) {
    const stream = new Blob([json]).stream().pipeThrough(new CompressionStream("gzip"));
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    const letters = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
    return btoa(letters).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  }

  // Returns the names of the fields that the address says are in its fragment.
  function longFields() {
    return new URLSearchParams(location.search).get("long")?.split(",") ?? [];
  }

  async function write() {
    isChanged = false;
    const url = new URL(location);
    // The server keeps a capture only for a while, so no link has one.
    const linked = Object.entries(held).filter(([name]) => !name.startsWith("capture"));
    for (const [name, value] of linked) url.searchParams.set(name, value);
    const sizeOf = (value) => new URLSearchParams({ value }).toString().length;
    const long = {};
    for (const [name, value] of linked.sort(([, a], [, b]) => sizeOf(b) - sizeOf(a))) {
      // It is no use to move a short text out, where parameters that are not ours fill the query.
      if (url.search.length <= LONGEST_QUERY || sizeOf(value) <= SHORT_TEXT) break;
      url.searchParams.delete(name);
      long[name] = value;
    }
    const names = Object.keys(long).join(",");
    if (names) {
      const json = JSON.stringify(long);
      if (json !== packed.json) packed = { json, text: await pack(json) };
      url.searchParams.set("long", names);
      url.hash = packed.text;
    } else if (longFields().some((name) => name in held)) {
      url.searchParams.delete("long");
      url.hash = "";
    }
    history.replaceState(null, "", url);
    await new Promise((resume) => setTimeout(resume, PAUSE_MS));
  }

  // Puts `values` in the address: at once, unless it has only just changed.
  dab.link = async (values) => {
    Object.assign(held, values);
    isChanged = true;
    if (isWriting) return;
    isWriting = true;
    await null; // for any other change of this moment
    try {
      while (isChanged) await write();
    } finally {
      isWriting = false;
    }
  };

  // The text of the field `name` in the fragment. It throws if that is damaged or too large.
  async function linkedText(name) {
    const letters = atob(location.hash.slice(1).replaceAll("-", "+").replaceAll("_", "/"));
    let size = 0;
    const bounded = new TransformStream({
      transform(piece, out) {
        size += piece.length;
        if (size > MOST_UNPACKED_BYTES) throw new RangeError("too large");
        out.enqueue(piece);
      },
    });
    const stream = new Blob([Uint8Array.from(letters, (letter) => letter.charCodeAt(0))])
      .stream()
      .pipeThrough(new DecompressionStream("gzip"))
      .pipeThrough(bounded);
    const text = (await new Response(stream).json())[name];
    if (typeof text !== "string") throw new TypeError("no text");
    return text;
  }

  // One view's part in the address: what it reads there on arrival, and what it writes.
  dab.Link = class {
    texts = null; // what the fragment holds for each field, once it is read
    damage = null; // the refusal to show while the fragment is damaged, and its box still empty

    constructor(controls) {
      this.controls = controls;
    }

    // Puts the fragment's texts into their boxes. Returns true if `values` must wait for that.
    // Where they turn out to hold the texts already, Dash will report no change, so `retry` is called.
    unpack(values, retry) {
      const fields = longFields().filter((field) => Object.hasOwn(values, field));
      const haveArrived = () => fields.every((field) => values[field] === this.texts[field]);
      if (!fields.length) return false;
      if (this.texts) return !haveArrived();
      Promise.all(fields.map((field) => linkedText(field).catch(() => ""))).then((texts) => {
        this.texts = Object.fromEntries(fields.map((field, index) => [field, texts[index]]));
        const lost = fields.find((field) => !this.texts[field]);
        this.damage = lost ? { refusal: DAMAGED, field: lost } : null;
        if (haveArrived()) retry();
        else this.controls.set(this.texts);
      });
      return true;
    }

    noticeMending(values) {
      if (this.damage && values[this.damage.field]) this.damage = null;
    }

    // A damaged address stays as it is, for the visitor to compare with the one that was sent.
    write(values) {
      if (!this.damage) dab.link(values);
    }
  };

  addEventListener("hashchange", () => location.protocol === "file:" || location.reload());
}
