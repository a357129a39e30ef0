// The Gantt chart's Plotly traces for a view: the range of the time axis and its size in pixels.
// Each point's customdata says what it stands for, as "kind index". The kind is "job", "operation" or an index of `periods`.

const palette = data.palette;
const MOST_NAMED = 60; // of the jobs' rows

const indices = (list) => [...list.keys()];
const colourOf = (job, band) => Math.floor(job / band) % palette.length;
const periodsIn = (view, kind) => indices(kind.starts).filter((i) => Math.min(kind.ends[i], view.to) > Math.max(kind.starts[i], view.from));

// A bar for each item, between the times that `from` and `to` give for it.
function bars(view, items, from, to, color, style) {
  const edges = items.map((item) => [Math.max(from(item), view.from), Math.min(to(item), view.to)]);
  const widths = edges.map(([left, right]) => Math.max(right - left - view.pixel, 1.5 * view.pixel));
  const base = edges.map(([left, right], i) => (left + right - widths[i]) / 2);
  return { type: "bar", orientation: "h", base, x: widths, marker: { color, line: { width: 0 } }, hoverinfo: "none", showlegend: false, ...style };
}

// The edges of the rests that are wide enough to see. Thinner ones would only blur the bars.
function restsIn(view, rests) {
  const edges = periodsIn(view, rests).map((i) => [Math.max(rests.starts[i], view.from), Math.min(rests.ends[i], view.to)]);
  return edges.filter(([left, right]) => right - left >= (view.crowded ? 3 : 1) * view.pixel);
}

// Of a bar, between its machine's rests. A name may run over a short break.
function longestStretch(view, left, right, rests = []) {
  const within = rests.filter(([from, to]) => to > left && from < right && to - from > 4 * view.pixel);
  const edges = [left, ...within.flat(), right];
  const stretches = Array.from({ length: within.length + 1 }, (_, k) => edges.slice(2 * k, 2 * k + 2));
  return stretches.reduce((best, each) => (each[1] - each[0] > best[1] - best[0] ? each : best));
}

// The machines' time off as one shape, which lies over the bars that pause for it.
function timeOff(view) {
  const boxes = machineRests.flatMap((own, row) => restsIn(view, own).map((edges) => [...edges, row - 0.5, row + 0.5]));
  return boxes.length ? [{
    x: boxes.flatMap(([left, right]) => [left, right, right, left, left, null]),
    y: boxes.flatMap(([, , top, bottom]) => [top, top, bottom, bottom, top, null]),
    mode: "lines", line: { width: 0, simplify: false }, fill: "toself", fillcolor: colours.rest, opacity: data.rests.opacity,
    hoverinfo: "skip", showlegend: false,
  }] : [];
}

function operationBars(view, shown) {
  const rows = (items) => items.map((i) => operations.machine[i]);
  const work = bars(view, shown, (i) => starts[i], (i) => ends[i], shown.map((i) => palette[colourOf(operations.job[i], 1)]), {
    y: rows(shown), width: 0.78, customdata: shown.map((i) => `operation ${i}`),
  });
  const rests = machineRests.map((own) => restsIn(view, own));
  const rooms = shown.map((i, k) => longestStretch(view, work.base[k], work.base[k] + work.x[k], rests[operations.machine[i]]));
  const labels = shown.map((i, k) => (view.pitch < 13 ? "" : barLabel(operations.job[i], (rooms[k][1] - rooms[k][0]) / view.pixel)));
  const named = indices(labels).filter((k) => labels[k]);
  const names = {
    mode: "text", x: named.map((k) => (rooms[k][0] + rooms[k][1]) / 2), y: named.map((k) => work.y[k]),
    text: named.map((k) => labels[k]), textfont: { size: 11 }, hoverinfo: "skip", showlegend: false,
  };
  const taken = periods.map((kind, k) => {
    const seen = periodsIn(view, kind);
    return bars(view, seen, (i) => kind.starts[i], (i) => kind.ends[i], kind.colour, {
      y: rows(seen), width: 0.32, customdata: seen.map((i) => `${k} ${i}`),
    });
  });
  return [work, ...taken, ...timeOff(view), names];
}

// Too many operations for a bar each: a cell for each machine and pixel takes the colour of what is there.
function operationPixels(view, shown) {
  const grid = () => machines.map(() => new Array(view.width).fill(null));
  const [z, customdata] = [grid(), grid()];
  const column = (time) => Math.max(0, Math.round((time - view.from) / view.pixel));
  const paint = (i, from, to, colour, kind) => {
    z[operations.machine[i]].fill(colour, column(from), column(to));
    customdata[operations.machine[i]].fill(`${kind} ${i}`, column(from), column(to));
  };
  for (const i of shown) paint(i, starts[i], ends[i], colourOf(operations.job[i], data.band), "operation");
  for (const [k, kind] of periods.entries()) {
    for (const i of periodsIn(view, kind)) paint(i, kind.starts[i], kind.ends[i], palette.length + k, k);
  }
  const scale = [...palette, ...periods.map((kind) => kind.colour)];
  const zmax = scale.length - 1;
  return [{
    type: "heatmap", z, customdata, x0: view.from + view.pixel / 2, dx: view.pixel, ygap: Math.floor(view.pitch / 5),
    zmin: 0, zmax, colorscale: scale.map((colour, k) => [k / zmax, colour]),
    showscale: false, hoverinfo: "none", hoverongaps: false,
  }, ...timeOff(view)];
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
  const traces = [bars(view, shown, (job) => place(jobs.start[job]), end, shown.map((job) => palette[colourOf(job, band)]), {
    ...on(shown), width: shown.length > MOST_NAMED ? 1 : 0.72,
  })];
  if (jobs.release) {
    const released = shown.filter((job) => jobs.held[job] && place(jobs.release[job]) >= view.from);
    traces.push(marks(released, (job) => place(jobs.release[job]), KEYS.Release));
  }
  if (jobs.due) {
    const promised = shown.filter((job) => jobs.due[job] !== null);
    const late = promised.filter((job) => jobs.late[job] > 0 && due(job) < view.to);
    traces.push(bars(view, late, due, end, colours.late, { ...on(late), width: 0.22, hoverinfo: "skip" }));
    const early = shown.length > MOST_NAMED ? [] : promised.filter((job) => due(job) > end(job) && end(job) < view.to);
    traces.push(bars(view, early, end, due, colours.slack, { ...on(early), width: 0.05, hoverinfo: "skip" }));
    const shape = (job) => (due(job) < view.from ? "triangle-left" : due(job) > view.to ? "triangle-right" : "diamond");
    traces.push(marks(promised, due, { ...KEYS.Due, symbol: promised.map(shape), line: { width: 0 } }));
  }
  return traces;
}

const KEYS = {
  ...Object.fromEntries(periods.map((kind) => [kind.label, { symbol: "square", color: kind.colour }])),
  [data.rests.label]: { symbol: "square", color: colours.rest, line: { width: 0.5, color: colours.slack } },
  Release: { symbol: "line-ns-open", color: colours.faint, line: { width: 2 } },
  Due: { symbol: "diamond", color: colours.ink },
  Late: { symbol: "line-ew-open", color: colours.late, line: { width: 3 } },
};

function legend() {
  const absent = { Release: !jobs.release, Due: !jobs.due, Late: !jobs.late.some(Boolean) };
  absent[data.rests.label] = !machineRests.some((own) => own.starts.length);
  return Object.keys(KEYS).filter((name) => !absent[name]).map((name) => (
    { name, x: [null], y: [null], mode: "markers", marker: { size: 9, ...KEYS[name] }, hoverinfo: "skip" }
  ));
}
