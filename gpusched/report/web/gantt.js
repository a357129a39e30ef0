// The Gantt chart: machines above jobs, on one time axis. Plotly gets only what is in view, anew after each zoom.

const { jobs, machines, operations, palette } = data;
const chart = document.getElementById("chart");
const tip = document.getElementById("tip");

const MOST_BARS = 2500; // more are slow to draw, and too thin to tell apart
const MOST_NAMED = 60; // of the jobs' rows
const [TOP, GAP, BOTTOM, RIGHT] = [34, 52, 44, 16]; // pixels around the two panels
const PRINTED_WIDTH = 960; // fits A4 and US Letter on their sides
const SETUP = palette.length; // a setup's place among the colours

// Times come as ticks. The axis takes floats, so it counts from the plan's start if that is too huge for them.
const [firstTick, lastTick] = data.span.map(BigInt);
const origin = firstTick > 10n ** 6n * (lastTick - firstTick) ? firstTick : 0n;
const place = (ticks) => Number(BigInt(ticks) - origin) / 10 ** data.decimals;
const WHOLE = data.span.map(place);
const starts = operations.start.map(place);
const ends = operations.end.map(place);
const setupStarts = operations.setupStart?.map(place);
const setupEnds = operations.setupEnd?.map(place);

function exact(ticks) {
  const digits = String(ticks).replace("-", "").padStart(data.decimals + 1, "0");
  const point = digits.length - data.decimals;
  return (ticks < 0 ? "-" : "") + `${digits.slice(0, point)}.${digits.slice(point)}`.replace(/\.?0*$/, "");
}

// Names

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${FONT.size}px ${FONT.family}`;
const widthOf = (text) => ruler.measureText(text).width;

// Plotly reads tags, entities and TeX in every label.
const inert = (text) => text.replace(/[&<>$]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function shortened(name, room) {
  const letters = [...name];
  let text = name;
  for (let half = Math.min(letters.length >> 1, 40); half > 0 && widthOf(text) > room; half--) {
    text = `${letters.slice(0, half).join("")}…${letters.slice(-half).join("")}`;
  }
  return text;
}

const rowNames = jobs.name.map((name, job) => (data.numbered ? `${job + 1}.  ${name}` : name));
const longestName = ["Machines", ...machines, ...rowNames].reduce((most, name) => Math.max(most, widthOf(name)), 0);

function barLabel(job, room) {
  const choices = data.numbered ? [jobs.name[job], String(job + 1)] : [jobs.name[job]];
  return inert(choices.find((text) => widthOf(text) * 0.92 + 2 <= room) ?? "");
}

// Traces. Each point's customdata says what it stands for, as "kind index".

const indices = (list) => [...list.keys()];
const colourOf = (job, band) => Math.floor(job / band) % palette.length;

function bars(view, items, from, to, style) {
  const edges = items.map((item) => [Math.max(from(item), view.from), Math.min(to(item), view.to)]);
  const widths = edges.map(([left, right]) => Math.max(right - left - view.pixel, 1.5 * view.pixel));
  const base = edges.map(([left, right], i) => (left + right - widths[i]) / 2);
  return { type: "bar", orientation: "h", base, x: widths, hoverinfo: "none", showlegend: false, ...style };
}

function operationBars(view, shown, setups) {
  const rows = (items) => items.map((i) => operations.machine[i]);
  const work = bars(view, shown, (i) => starts[i], (i) => ends[i], {
    y: rows(shown), width: 0.78, customdata: shown.map((i) => `operation ${i}`),
    marker: { color: shown.map((i) => palette[colourOf(operations.job[i], 1)]), line: { width: 0 } },
  });
  const labels = shown.map((i, k) => (view.pitch < 13 ? "" : barLabel(operations.job[i], work.x[k] / view.pixel)));
  const named = indices(labels).filter((k) => labels[k]);
  const names = {
    mode: "text", x: named.map((k) => work.base[k] + work.x[k] / 2), y: named.map((k) => work.y[k]),
    text: named.map((k) => labels[k]), textfont: { size: 11 }, hoverinfo: "skip", showlegend: false,
  };
  const changes = bars(view, setups, (i) => setupStarts[i], (i) => setupEnds[i], {
    y: rows(setups), width: 0.32, customdata: setups.map((i) => `setup ${i}`),
    marker: { color: colours.setup, line: { width: 0 } },
  });
  return [work, changes, names];
}

// Too many operations for a bar each: a cell for each machine and pixel takes the colour of what is there.
function operationPixels(view, shown, setups) {
  const grid = () => machines.map(() => new Array(view.width).fill(null));
  const [z, customdata] = [grid(), grid()];
  const column = (time) => Math.max(0, Math.round((time - view.from) / view.pixel));
  const paint = (i, from, to, colour, kind) => {
    z[operations.machine[i]].fill(colour, column(from), column(to));
    customdata[operations.machine[i]].fill(`${kind} ${i}`, column(from), column(to));
  };
  for (const i of shown) paint(i, starts[i], ends[i], colourOf(operations.job[i], data.band), "operation");
  for (const i of setups) paint(i, setupStarts[i], setupEnds[i], SETUP, "setup");
  return [{
    type: "heatmap", z, customdata, x0: view.from + view.pixel / 2, dx: view.pixel, ygap: Math.floor(view.pitch / 5),
    zmin: 0, zmax: SETUP, colorscale: [...palette, colours.setup].map((colour, k) => [k / SETUP, colour]),
    showscale: false, hoverinfo: "none", hoverongaps: false,
  }];
}

function jobTraces(view, shown, band) {
  const row = new Map(shown.map((job, k) => [job, k]));
  const on = (list) => ({ yaxis: "y2", y: list.map((job) => row.get(job)), customdata: list.map((job) => `job ${job}`) });
  const [end, due] = [(job) => place(jobs.end[job]), (job) => place(jobs.due[job])];
  const size = Math.max(3, Math.min(9, (1.2 * jobsHeight) / shown.length));
  const marks = (list, time, marker) => ({
    ...on(list), x: list.map((job) => Math.min(Math.max(time(job), view.from), view.to)), mode: "markers",
    marker: { size, ...marker }, cliponaxis: false, hoverinfo: "none", showlegend: false,
  });
  const traces = [bars(view, shown, (job) => place(jobs.start[job]), end, {
    ...on(shown), width: shown.length > MOST_NAMED ? 1 : 0.72,
    marker: { color: shown.map((job) => palette[colourOf(job, band)]), line: { width: 0 } },
  })];
  if (jobs.release) {
    const released = shown.filter((job) => jobs.release[job] > 0 && place(jobs.release[job]) >= view.from);
    traces.push(marks(released, (job) => place(jobs.release[job]), KEYS.Release));
  }
  if (jobs.due) {
    const late = shown.filter((job) => jobs.late[job] > 0 && due(job) < view.to);
    const marker = { color: colours.late, line: { width: 0 } };
    traces.push(bars(view, late, due, end, { ...on(late), width: 0.22, marker, hoverinfo: "skip" }));
    const early = shown.length > MOST_NAMED ? [] : shown.filter((job) => due(job) > end(job) && end(job) < view.to);
    const slack = { color: "#9aa5b1", line: { width: 0 } };
    traces.push(bars(view, early, end, due, { ...on(early), width: 0.05, marker: slack, hoverinfo: "skip" }));
    const shape = (job) => (due(job) < view.from ? "triangle-left" : due(job) > view.to ? "triangle-right" : "diamond");
    traces.push(marks(shown, due, { ...KEYS.Due, symbol: shown.map(shape), line: { width: 0 } }));
  }
  return traces;
}

const KEYS = {
  Setup: { symbol: "square", color: colours.setup },
  Release: { symbol: "line-ns-open", color: colours.faint, line: { width: 2 } },
  Due: { symbol: "diamond", color: colours.ink },
  Late: { symbol: "line-ew-open", color: colours.late, line: { width: 3 } },
};

function legend() {
  const wanted = { Setup: setupStarts, Release: jobs.release, Due: jobs.due, Late: jobs.late.some(Boolean) };
  return Object.keys(KEYS).filter((name) => wanted[name]).map((name) => (
    { name, x: [null], y: [null], mode: "markers", marker: { size: 9, ...KEYS[name] }, hoverinfo: "skip" }
  ));
}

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

function draw([from, to], across = chart.clientWidth) {
  const left = Math.ceil(Math.min(longestName, across / 5)) + 14;
  const width = Math.max(50, across - left - RIGHT);
  const view = { from, to, width, pixel: (to - from) / width, pitch: machinesHeight / machines.length };
  const shown = indices(starts).filter((i) => ends[i] >= from && starts[i] <= to);
  const setups = indices(setupStarts ?? []).filter((i) => Math.min(setupEnds[i], to) > Math.max(setupStarts[i], from));
  const running = indices(jobs.name).filter((job) => place(jobs.end[job]) >= from && place(jobs.start[job]) <= to);
  const crowded = shown.length > MOST_BARS;
  const traces = [
    ...(crowded ? operationPixels : operationBars)(view, shown, setups),
    ...jobTraces(view, running, crowded ? data.band : 1),
    ...legend(),
  ];
  const panels = machinesHeight + GAP + jobsHeight;
  const heading = (text, y) => ({
    text, x: 0, xref: "paper", xanchor: "right", xshift: -8, yshift: 6, y, yref: "paper", yanchor: "bottom", showarrow: false,
    font: { color: colours.faint },
  });
  const time = { ...AXIS, range: [from, to], type: "linear", ticks: "", showgrid: true, showline: true, linecolor: colours.grid };
  const title = { text: origin ? `Time after ${exact(origin)}` : "Time", standoff: 4, font: { size: 12, color: colours.faint } };
  const layout = {
    width: left + width + RIGHT, height: TOP + panels + BOTTOM, font: FONT, barmode: "overlay", hovermode: "closest", hoverdistance: 4,
    margin: { l: left, r: RIGHT, t: TOP, b: BOTTOM, autoexpand: false }, showlegend: true,
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    annotations: [heading("Machines", 1), heading("Jobs", jobsHeight / panels)],
    xaxis: { ...time, anchor: "y" },
    xaxis2: { ...time, anchor: "y2", matches: "x", title },
    yaxis: rowAxis(machines, [1 - machinesHeight / panels, 1], machinesHeight, left - 13),
    yaxis2: { ...rowAxis(running.map((job) => rowNames[job]), [0, jobsHeight / panels], jobsHeight, left - 13), anchor: "x2" },
  };
  for (const trace of traces) if (trace.yaxis) trace.xaxis = "x2";
  tip.hidden = true;
  chart.style.height = `${layout.height}px`;
  return Plotly.react(chart, traces, layout, { ...CONFIG, responsive: false, doubleClick: false });
}

// Hover

const stretch = (start, end) => `${exact(start)} to ${exact(end)}, takes ${exact(BigInt(end) - BigInt(start))}`;

function dates(job) {
  const due = jobs.due && `Due ${exact(jobs.due[job])}, ${jobs.late[job] ? `late by ${exact(jobs.late[job])}` : "on time"}`;
  return [`Position ${job + 1} of ${jobs.name.length}`, jobs.release && `Release ${exact(jobs.release[job])}`, due];
}

function describe(kind, i) {
  if (kind === "job") return [jobs.name[i], stretch(jobs.start[i], jobs.end[i]), ...dates(i)];
  const [job, machine] = [operations.job[i], machines[operations.machine[i]]];
  if (kind === "operation") return [jobs.name[job], `On ${machine}`, stretch(operations.start[i], operations.end[i]), ...dates(job)];
  const change = `From ${jobs.name[job - 1]} to ${jobs.name[job]}`;
  return [`Setup on ${machine}`, change, stretch(operations.setupStart[i], operations.setupEnd[i])];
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
  const length = Math.min(Math.max(to - from, 10 ** -data.decimals, WHOLE[1] * 1e-9), whole);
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
