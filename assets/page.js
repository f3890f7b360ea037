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

  // Puts `values` in the address; null takes one out. Safari limits how often that may happen.
  link: (() => {
    const waiting = {};
    let timer;
    return (values) => {
      Object.assign(waiting, values);
      clearTimeout(timer);
      timer = setTimeout(() => {
        const url = new URL(location);
        for (const [name, value] of Object.entries(waiting)) {
          if (value === null) url.searchParams.delete(name);
          else url.searchParams.set(name, value);
        }
        history.replaceState(null, "", url);
      }, 150);
    };
  })(),

  markMenu() {
    for (const link of document.querySelectorAll("nav a")) {
      const isHome = location.pathname === dab.route("") && link.matches("nav > :first-child");
      if (isHome || link.pathname === location.pathname.replace(/\/$/, "")) link.ariaCurrent = "page";
    }
  },
});
