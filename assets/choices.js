// Dash wraps each native radio button and checkbox in the role "option", which hides it from a
// screen reader. Without those roles they are what they seem.
window.dab ??= {};
dab.keepChoicesNative = (root) => {
  for (const group of root.querySelectorAll(".control[role=group]")) {
    const mend = () => {
      for (const element of group.querySelectorAll("[role], [aria-selected]")) {
        for (const name of ["role", "aria-selected", "aria-multiselectable"]) {
          element.removeAttribute(name);
        }
      }
    };
    const changes = { subtree: true, childList: true, attributeFilter: ["role", "aria-selected"] };
    new MutationObserver(mend).observe(group, changes);
    mend();
  }
};
