// The Gantt chart: machines above jobs, on one time axis. Plotly gets only what is in view, anew after each zoom.

const chart = document.getElementById("chart");
const tip = document.getElementById("tip");

const MOST_BARS = 2500; // more are slow to draw, and too thin to tell apart
const [TOP, GAP, BOTTOM, RIGHT] = [34, dated ? 68 : 52, 44, 16]; // pixels around the two panels
const PRINTED_WIDTH = 960; // fits A4 and US Letter on their sides

// Layout

const machinesHeight = Math.min(44 * machines.length, Math.max(360, Math.min(14 * machines.length, 800)));
const jobsHeight = Math.min(26 * jobs.name.length, jobs.name.length > MOST_NAMED ? 560 : Math.max(320, 14 * jobs.name.length));

function rowAxis(names, domain, pixels, room) {
  const rows = Math.max(names.length, pixels / 44);
  const tickvals = indices(names).filter((row) => row % Math.ceil((13.5 * rows) / pixels) === 0);
  const ticktext = tickvals.map((row) => inert(shortened(names[row], room)));
  return {
    domain, range: [rows - 0.5, -0.5], tickvals, ticktext, type: "linear", ticklabelstandoff: 8,
    ticks: "", fixedrange: true, showgrid: false, zeroline: false,
  };
}

const stageNames = (left) => data.stages.map(([name, row]) => ({
  text: inert(shortened(name, stageRoom - 11)), x: 0, xref: "paper", xanchor: "left", xshift: -left, y: row, yref: "y",
  showarrow: false, font: { color: colours.faint },
}));

const stageLines = (margin) => data.stages.slice(1).map(([, row]) => ({
  type: "line", xref: "paper", x0: -margin, x1: 1, yref: "y", y0: row - 0.5, y1: row - 0.5, line: { color: colours.slack, width: 1 },
}));

// When the whole plant rests, behind the jobs.
function plantShade(view) {
  const path = restsIn(view, plantRests).map(([left, right]) => `M${left},0H${right}V1H${left}Z`).join("");
  return path ? [{ type: "path", path, xref: "x2", yref: "y2 domain", layer: "below", fillcolor: colours.rest, line: { width: 0 } }] : [];
}

function nowLine(view) {
  const x = data.now === null ? NaN : place(data.now);
  const label = { text: "Now", textposition: "end", textangle: 0, yanchor: "bottom" };
  const line = { type: "line", x0: x, x1: x, y0: 0, y1: 1, line: { color: colours.ink, width: 1.5 } };
  return x >= view.from && x <= view.to ? [{ ...line, xref: "x", yref: "y domain" }, { ...line, xref: "x2", yref: "y2 domain", label }] : [];
}

function draw([from, to], across = chart.clientWidth) {
  const left = Math.ceil(Math.min(longestName, across / 5 + stageRoom)) + 14;
  const width = Math.max(50, across - left - RIGHT);
  const view = { from, to, width, pixel: (to - from) / width, pitch: machinesHeight / machines.length };
  const shown = indices(starts).filter((i) => ends[i] >= from && starts[i] <= to);
  const running = indices(jobs.name).filter((job) => place(jobs.end[job]) >= from && place(jobs.start[job]) <= to);
  const crowded = view.crowded = shown.length > MOST_BARS;
  const traces = [
    ...(crowded ? operationPixels : operationBars)(view, shown),
    ...jobTraces(view, running, crowded ? data.band : 1),
    ...legend(),
  ];
  const panels = machinesHeight + GAP + jobsHeight;
  const heading = (text, y) => ({
    text, x: 0, xref: "paper", xanchor: "right", xshift: -8, yshift: 6, y, yref: "paper", yanchor: "bottom", showarrow: false,
    font: { color: colours.faint },
  });
  const time = { ...AXIS, range: [from, to], type: "linear", ticks: "", showgrid: true, showline: true, linecolor: colours.grid };
  if (dated) Object.assign(time, calendarMarks(view));
  const title = { text: dated ? "" : origin ? `Time after ${exact(origin)}` : "Time", standoff: 4, font: { size: 12, color: colours.faint } };
  const layout = {
    width: left + width + RIGHT, height: TOP + panels + BOTTOM, font: FONT, barmode: "overlay", hovermode: "closest", hoverdistance: 4,
    margin: { l: left, r: RIGHT, t: TOP, b: BOTTOM, autoexpand: false }, showlegend: true,
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    annotations: [heading("Machines", 1), heading("Jobs", jobsHeight / panels), ...stageNames(left)],
    shapes: [...stageLines(left / width), ...plantShade(view), ...nowLine(view)],
    xaxis: { ...time, anchor: "y" },
    xaxis2: { ...time, anchor: "y2", matches: "x", title },
    yaxis: rowAxis(machines, [1 - machinesHeight / panels, 1], machinesHeight, left - 13 - stageRoom),
    yaxis2: { ...rowAxis(running.map((job) => rowNames[job]), [0, jobsHeight / panels], jobsHeight, left - 13), anchor: "x2" },
  };
  for (const trace of traces) if (trace.yaxis) trace.xaxis = "x2";
  tip.hidden = true;
  chart.style.height = `${layout.height}px`;
  return Plotly.react(chart, traces, layout, { ...CONFIG, responsive: false, doubleClick: false });
}

// Hover

// A length is given wherever bars can pause. A dated job has none, since it waits through nights.
function stretch({ start, end, length }, i) {
  const takes = length?.[i] ?? (dated ? null : BigInt(end[i]) - BigInt(start[i]));
  return `${when(start[i])} to ${when(end[i])}${takes === null ? "" : `, takes ${howLong(takes)}`}`;
}

function dates(job) {
  const verdict = jobs.late[job] ? `late by ${howLong(jobs.late[job])}` : "on time";
  const due = jobs.due && jobs.due[job] !== null && `Due ${jobs.promised?.[job] ?? exact(jobs.due[job])}, ${verdict}`;
  const own = data.columns.map(([heading, cells]) => cells[job] && `${heading}: ${cells[job]}`);
  return [`Position ${job + 1} of ${jobs.name.length}`, jobs.release && `Release ${when(jobs.release[job])}`, due, ...own];
}

function describe(kind, i) {
  if (kind === "job") return [jobs.name[i], stretch(jobs, i), ...dates(i)];
  const [job, machine] = [operations.job[i], machines[operations.machine[i]]];
  if (kind === "operation") return [jobs.name[job], `On machine ${machine}`, stretch(operations, i), ...dates(job)];
  const previous = jobs.name[operations.previous?.[i] ?? job - 1] ?? "earlier work";
  const names = { job: jobs.name[job], previous_job: previous, next_machine: machines[operations.machine[i + 1]] };
  const { label, hover } = periods[kind];
  return [`${label} on machine ${machine}`, hover.replace(/{(\w+)}/g, (_, key) => names[key]), stretch(periods[kind], i)];
}

function showTip({ points: [point], event }) {
  if (!point.customdata) return;
  const [kind, index] = point.customdata.split(" ");
  const lines = describe(kind, Number(index)).filter(Boolean);
  tip.replaceChildren(...lines.map((line) => Object.assign(document.createElement("div"), { textContent: line })));
  tip.hidden = false;
  const beside = (at, size, limit) => `${Math.max(0, at + 14 + size < limit ? at + 14 : at - 14 - size)}px`;
  tip.style.left = "0";
  tip.style.left = beside(event.clientX, tip.offsetWidth, document.documentElement.clientWidth);
  tip.style.top = beside(event.clientY, tip.offsetHeight, innerHeight);
}

// Zoom

const range = () => [...chart.layout.xaxis.range];

// Shows a stretch of time, moved to lie within the plan.
function show(from, to) {
  const whole = WHOLE[1] - WHOLE[0];
  const length = Math.min(Math.max(to - from, TICK, WHOLE[1] * 1e-9), whole);
  const start = Math.max(WHOLE[0], Math.min((from + to - length) / 2, WHOLE[1] - length));
  draw(length < whole ? [start, start + length] : WHOLE);
}

function zoom(factor, share = 0.5) {
  const [from, to] = range();
  const fixed = from + share * (to - from);
  show(fixed - (fixed - from) * factor, fixed + (to - fixed) * factor);
}

function pan(share) {
  const [from, to] = range();
  show(from + share * (to - from), to + share * (to - from));
}

function showJob(job) {
  const [from, to] = [place(jobs.start[job]), place(jobs.end[job])];
  show(from - (to - from) / 20, to + (to - from) / 20);
}

function zoomByWheel(event) {
  if (!event.ctrlKey && !event.metaKey) return; // the wheel alone scrolls the page
  event.preventDefault();
  const box = chart.querySelector(".nsewdrag").getBoundingClientRect();
  zoom(Math.exp(Math.max(-50, Math.min(event.deltaY, 50)) / 150), (event.clientX - box.left) / box.width);
}

draw(WHOLE).then(() => {
  chart.on("plotly_hover", showTip);
  chart.on("plotly_unhover", () => (tip.hidden = true));
  chart.on("plotly_relayout", () => show(...range()));
  chart.addEventListener("wheel", zoomByWheel, { passive: false });
  const buttons = {
    earlier: () => pan(-0.5), later: () => pan(0.5), "zoom-in": () => zoom(0.5), "zoom-out": () => zoom(2), reset: () => draw(WHOLE),
  };
  for (const [id, action] of Object.entries(buttons)) document.getElementById(id).onclick = action;
  for (const link of document.querySelectorAll("[data-position]")) link.onclick = () => showJob(link.dataset.position - 1);
  chart.on("plotly_doubleclick", buttons.reset);
  for (const change of ["resize", "afterprint"]) addEventListener(change, () => draw(range()));
  addEventListener("beforeprint", () => draw(range(), PRINTED_WIDTH));
});
