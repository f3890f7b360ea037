// The groups of the page's menu, and the controls that fold their choices (View.menu).
// Each closes when the visitor turns to something else, or has clicked a single choice.
for (const type of ["click", "focusin", "keydown"]) {
  addEventListener(type, ({ target, key, detail }) => {
    const isPicked = type === "click" && detail > 0 && target.closest(":has(> * > [type=radio])");
    for (const group of document.querySelectorAll(":is(nav details, .menu)[open]")) {
      const isDone = key === "Escape" || (key === "Enter" && target.matches("input"));
      if (isDone && group.contains(target)) group.firstChild.focus();
      if (isDone || isPicked || !group.contains(target)) group.open = false;
    }
  });
}

window.dab ??= {};
dab.nameMenus = (root) => {
  for (const menu of root.querySelectorAll(".menu")) {
    const names = [...menu.querySelectorAll("label:has(:checked)")].map((one) => one.textContent);
    const more = names.length > 3 ? ` and ${names.length - 3} more` : "";
    menu.firstChild.textContent = `${names.slice(0, 3).join(", ") || "None"}${more}`;
  }
};
