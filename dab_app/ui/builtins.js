// Runs before Dash's polyfill, which swaps these functions for slow ones in every browser.
// Plotly calls them for each marker. The polyfill must stay, since Dash needs other parts of it.
{
  const parsers = { parseFloat, parseInt };
  const { trim } = String.prototype;
  addEventListener("DOMContentLoaded", () => {
    Object.assign(window, parsers);
    String.prototype.trim = trim;
  });
}
