// A group of the menu closes when the visitor turns to something else.
for (const type of ["click", "focusin", "keydown"]) {
  addEventListener(type, ({ target, key }) => {
    for (const group of document.querySelectorAll("nav details[open]")) {
      if (key === "Escape" || !group.contains(target)) group.open = false;
    }
  });
}
