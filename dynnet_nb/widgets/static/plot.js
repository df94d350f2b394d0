// One plotly figure that follows its model and the width of its box.

function render({ model, el }) {
  const graph = el.appendChild(document.createElement("div"));
  let drawn = [];
  let Plotly;

  async function draw() {
    if (!model.get("content") || !el.clientWidth) return;
    Plotly ??= await globalThis.dynnetPlotly?.();
    const wanted = [model.get("content"), el.clientWidth];
    if (!Plotly || !wanted.every(Boolean) || wanted.every((value, k) => value === drawn[k])) return;
    const { data, layout } = JSON.parse(wanted[0]);
    Plotly.react(graph, data, { ...layout, width: wanted[1] }, { ...model.get("options") });
    if (!drawn.length) graph.on("plotly_click", ({ points }) => model.send({ x: points[0].x }));
    drawn = wanted;
  }

  // Drawing changes the height, which a ResizeObserver must not do at once.
  const resizing = new ResizeObserver(() => requestAnimationFrame(draw));
  resizing.observe(el);
  model.on("change:content", draw);
  window.addEventListener("dynnet-plotly", draw);
  return () => {
    resizing.disconnect();
    window.removeEventListener("dynnet-plotly", draw);
    Plotly?.purge(graph);
  };
}

export default { render };
