// Holds plotly.js until a plot asks for it. anywidget gives a script two seconds to start, too few for 5 MB.

function initialize({ model }) {
  let loading;
  const load = async () => {
    const parts = ["const module = { exports: {} };\n", model.get("source"), "\n;export default module.exports;"];
    const address = URL.createObjectURL(new Blob(parts, { type: "text/javascript" }));
    return (await import(address).finally(() => URL.revokeObjectURL(address))).default;
  };
  globalThis.dynnetPlotly ??= () => (loading ??= load());
  window.dispatchEvent(new Event("dynnet-plotly"));
}

export default { initialize };
