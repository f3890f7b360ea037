// The way from one page to another with a text that may be too long for an address. The text waits
// in the tab's storage. `View` in dab_app/ui/view.py says what a "handover" holds.
window.dab ??= {};
dab.handover = {
  // Goes to the other page, at the SNR `snr`.
  leave({ path, query, view, field, value }, snr) {
    const tenths = +(10 * snr).toFixed(9); // a range is given in tenths of a decibel
    const range = { from: Math.floor(tenths) / 10, to: Math.ceil(tenths) / 10 };
    const search = `?${new URLSearchParams({ ...query, ...range, snr })}`;
    sessionStorage.setItem(`dab-${view}`, JSON.stringify([search, field, value]));
    location.assign(dab.route(path) + search);
  },

  // Returns the settings that were left for the view `name` at this address, once, or else null.
  take(name) {
    const [search, field, value] = JSON.parse(sessionStorage.getItem(`dab-${name}`)) ?? [];
    sessionStorage.removeItem(`dab-${name}`);
    return search === location.search ? { [field]: value } : null;
  },
};
