// The address holds every control. A text that is too long for its query goes into its fragment,
// which no server sees: JSON, then gzip, whose checksum shows any damage, then base64url. The query
// then has long=<the fields>, so that a link that has lost its fragment is known for what it is.
window.dab ??= {};
{
  const LONGEST_IN_QUERY = 2500; // servers refuse an address of 4,000 characters
  const MOST_UNPACKED_BYTES = 4e6; // as for the body of a request
  const PAUSE_MS = 150; // Safari limits how often the address may change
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

  async function write() {
    isChanged = false;
    const url = new URL(location);
    const long = {};
    for (const [name, value] of Object.entries(held)) {
      if (name.startsWith("capture")) continue; // which the server keeps only for a while
      if (new URLSearchParams({ value }).toString().length <= LONGEST_IN_QUERY) {
        url.searchParams.set(name, value);
      } else {
        url.searchParams.delete(name);
        long[name] = value;
      }
    }
    const names = Object.keys(long).join(",");
    if (names) {
      const json = JSON.stringify(long);
      if (json !== packed.json) packed = { json, text: await pack(json) };
      url.searchParams.set("long", names);
      url.hash = packed.text;
    } else if (url.searchParams.get("long") in held) {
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
    isUnpacked = false;
    damage = null; // the refusal to show while the fragment is damaged, and its box still empty

    constructor(controls) {
      this.controls = controls;
    }

    // Puts any text of the fragment into its box. Returns true if `values` must wait for that.
    // Where they turn out to hold the text already, Dash will report no change, so `retry` is called.
    unpack(values, retry) {
      const field = new URLSearchParams(location.search).get("long");
      if (!Object.hasOwn(values, field) || this.isUnpacked) return false;
      const read = linkedText(field).catch(() => "");
      read.then((text) => {
        this.isUnpacked = true;
        this.damage = text ? null : { refusal: DAMAGED, field };
        if (text === values[field]) retry();
        else this.controls.set({ [field]: text });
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
