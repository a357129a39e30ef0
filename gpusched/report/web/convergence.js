// The best value against the time searched.

function drawConvergence(element) {
  const { title, values, iterations, seconds, end, bound } = data.search;
  const x = seconds.map((time) => Math.max(time, 1e-4));
  const y = values.map(Number);
  const [best, stop] = [y.at(-1), Math.max(end, x.at(-1))];
  const line = { color: "#2f73b8", shape: "hv" };
  const traces = [
    { x: [...x, stop], y: [...y, best], mode: "lines", line, hoverinfo: "skip", showlegend: false },
    {
      x, y, mode: "markers", marker: { color: line.color, size: 6 }, name: "New best", hoverinfo: "text",
      text: values.map((value, i) => `${value} after ${seconds[i].toFixed(3)} s, in iteration ${iterations[i]}`),
    },
  ];
  // A bound far below would flatten the curve.
  if (bound !== null && best - bound <= 2 * (y[0] - best)) {
    const dashes = { color: colours.faint, dash: "dash", width: 1 };
    traces.push({ x: [x[0], stop], y: [bound, bound], mode: "lines", line: dashes, name: "Lower bound", hoverinfo: "skip" });
  }
  // Most improvements come in the first moments, which only a logarithmic axis shows.
  const scale = stop > 100 * x[0] ? { type: "log", dtick: 1 } : { rangemode: "tozero" };
  const layout = {
    height: 320, font: FONT, margin: { l: 20, r: 20, t: 10, b: 20 },
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom" },
    xaxis: { ...AXIS, ...scale, title: { text: "Seconds", font: { size: 12 } }, automargin: true },
    yaxis: { ...AXIS, title: { text: title, standoff: 12, font: { size: 12 } }, automargin: true },
  };
  Plotly.newPlot(element, traces, layout, CONFIG);
}

if (data.search.values.length) drawConvergence(document.getElementById("convergence"));
