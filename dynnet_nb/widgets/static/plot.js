// One plotly figure that follows its model and the width of its box.

function render({ model, el }) {
  const graph = el.appendChild(document.createElement("div"));
  let drawn = [];
  let Plotly;

  function listen() {
    const report = (event, x) => model.get("events").includes(event) && model.send({ event, x });
    graph.on("plotly_click", ({ points }) => report("click", points[0].x));
    graph.on("plotly_doubleclick", () => report("zoom", null));
    graph.on("plotly_relayout", (changes) => {
      if (Object.keys(changes).some((key) => /^xaxis\d*\.range/.test(key))) report("zoom", graph.layout.xaxis.range);
    });
    graph.on("plotly_selected", (selection) => {
      const axis = Object.keys(selection?.range ?? {}).find((key) => key.startsWith("x"));
      if (!axis) return;
      report("select", selection.range[axis]);
      Plotly.relayout(graph, { selections: [] });
    });
  }

  async function draw() {
    if (!model.get("content") || !el.clientWidth) return;
    Plotly ??= await globalThis.dynnetPlotly?.();
    const wanted = [model.get("content"), el.clientWidth];
    if (!Plotly || !wanted.every(Boolean) || wanted.every((value, k) => value === drawn[k])) return;
    const { data, layout } = JSON.parse(wanted[0]);
    Plotly.react(graph, data, { ...layout, width: wanted[1] }, { ...model.get("options") });
    if (!drawn.length) listen();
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
