// Helpers that the other scripts share.
Object.assign((window.dab ??= {}), {
  // Children that are strings become text, never markup.
  element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  },

  route(path) {
    const config = JSON.parse(document.getElementById("_dash-config").textContent);
    return config.requests_pathname_prefix + path;
  },

  markMenu() {
    for (const link of document.querySelectorAll("nav a")) {
      const isHome = location.pathname === dab.route("") && link.matches("nav > :first-child");
      if (isHome || link.pathname === location.pathname.replace(/\/$/, "")) link.ariaCurrent = "page";
    }
  },
});
