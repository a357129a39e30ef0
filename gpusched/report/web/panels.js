// What the Gantt chart's two panels hold: the machines' operations, and the jobs.
// A view is the range of the time axis, `from` and `to`, with `x(place)` for a pixel and `pixel` for a pixel's length.
// A panel is a box with `y(row)` for a row's middle and `pitch` for its height. What can be pointed at is added to the
// view's `targets`, as a box with a `kind` and an `index`. The kind is "job", "operation" or an index of `periods`.

const palette = data.palette;
const MOST_NAMED = 60; // of the jobs' rows

const colourOf = (job, band) => palette[Math.floor(job / band) % palette.length];
const periodsIn = (view, kind) => indices(kind.starts).filter((i) => Math.min(kind.ends[i], view.to) > Math.max(kind.starts[i], view.from));

// The box of a bar that takes a `share` of its row's height. It leaves a gap to its neighbours, and never vanishes.
function barBox(view, panel, row, from, to, share) {
  const [left, right, y] = [view.x(from), view.x(to), panel.y(row)];
  const [middle, across, down] = [(left + right) / 2, Math.max(right - left - 1, 1.5) / 2, (share * panel.pitch) / 2];
  return { left: middle - across, right: middle + across, top: y - down, bottom: y + down };
}

function target(view, box, kind, index) {
  view.targets.push(Object.assign(box, { kind, index }));
  return box;
}

// The edges, in pixels, of the rests that are wide enough to see. Thinner ones would only blur the bars.
function restsIn(view, rests) {
  const edges = periodsIn(view, rests).map((i) => [view.x(rests.starts[i]), view.x(rests.ends[i])]);
  return edges.filter(([left, right]) => right - left >= (view.crowded ? 3 : 1));
}

// Of a bar, between its machine's rests. A name may run over a short break.
function longestStretch({ left, right }, rests = []) {
  const within = rests.filter(([from, to]) => to > left && from < right && to - from > 4);
  const edges = [left, ...within.flat(), right];
  const stretches = Array.from({ length: within.length + 1 }, (_, k) => edges.slice(2 * k, 2 * k + 2));
  return stretches.reduce((best, each) => (each[1] - each[0] > best[1] - best[0] ? each : best));
}

// The machines' time off as one shape, which lies over the bars that pause for it.
function timeOff(view, panel) {
  const boxes = machineRests.flatMap((own, row) => (
    restsIn(view, own).map(([left, right]) => ({ left, right, top: panel.y(row - 0.5), bottom: panel.y(row + 0.5) }))
  ));
  return svg("path", { d: boxes.map(outline).join(""), fill: colours.rest, opacity: data.rests.opacity });
}

function operationBars(view, panel, shown) {
  const bar = (kind, i, from, to, share) => target(view, barBox(view, panel, operations.machine[i], from, to, share), kind, i);
  const work = shown.map((i) => bar("operation", i, starts[i], ends[i], 0.78));
  const taken = periods.flatMap((kind, k) => (
    periodsIn(view, kind).map((i) => rectangle(bar(k, i, kind.starts[i], kind.ends[i], 0.32), kind.colour))
  ));
  const rests = machineRests.map((own) => restsIn(view, own));
  const names = (panel.pitch < 13 ? [] : work).flatMap((box) => {
    const row = operations.machine[box.index];
    const [left, right] = longestStretch(box, rests[row]);
    const name = barLabel(operations.job[box.index], right - left);
    return name ? [label(name, (left + right) / 2, panel.y(row))] : [];
  });
  return [
    group("operations", work.map((box) => rectangle(box, colourOf(operations.job[box.index], 1)))),
    group("periods", taken),
    timeOff(view, panel),
    group("names", names),
  ];
}

// Too many operations for a bar each: an image, in which a pixel takes the colour of what is there.
function operationPixels(view, panel, shown) {
  const [width, height] = [panel.right - panel.left, panel.bottom - panel.top];
  const canvas = html("canvas", { width, height });
  const brush = canvas.getContext("2d");
  const gap = Math.floor(panel.pitch / 5) / 2;
  const paint = (kind, i, from, to, colour) => {
    const [left, right, row] = [Math.round(view.x(from)), Math.round(view.x(to)), operations.machine[i]];
    if (left === right) return;
    const [top, bottom] = [Math.round(panel.y(row - 0.5) + gap), Math.round(panel.y(row + 0.5) - gap)];
    target(view, { left, right, top, bottom }, kind, i);
    brush.fillStyle = colour;
    brush.fillRect(left - panel.left, top - panel.top, right - left, bottom - top);
  };
  for (const i of shown) paint("operation", i, starts[i], ends[i], colourOf(operations.job[i], data.band));
  for (const [k, kind] of periods.entries()) {
    for (const i of periodsIn(view, kind)) paint(k, i, kind.starts[i], kind.ends[i], kind.colour);
  }
  return [svg("image", { x: panel.left, y: panel.top, width, height, href: canvas.toDataURL() }), timeOff(view, panel)];
}

// Each gives the path of a symbol around (x, y), which reaches `r` pixels from there.
const SYMBOLS = {
  release: (x, y, r) => `M${x - 1},${y - r}h2v${2 * r}h-2Z`,
  due: (x, y, r) => `M${x - r},${y}l${r},${-r}l${r},${r}l${-r},${r}Z`,
  earlier: (x, y, r) => `M${x - r},${y}l${1.5 * r},${-r}v${2 * r}Z`,
  later: (x, y, r) => `M${x + r},${y}l${-1.5 * r},${-r}v${2 * r}Z`,
};

// A row for each of the jobs that are `shown`.
function jobBars(view, panel, shown) {
  const rows = new Map(shown.map((job, row) => [job, row]));
  const [end, due] = [(job) => place(jobs.end[job]), (job) => place(jobs.due[job])];
  const bar = (job, from, to, share) => barBox(view, panel, rows.get(job), from, to, share);
  const lines = (name, list, from, to, share, fill) => (
    svg("path", { class: name, d: list.map((job) => outline(bar(job, from(job), to(job), share))).join(""), fill })
  );
  const reach = clamped(0.8 * panel.pitch, 2, 6);
  const symbols = (name, list, time, symbol, fill) => svg("path", {
    class: name, fill, d: list.map((job) => {
      const [x, y] = [view.x(time(job)), panel.y(rows.get(job))];
      target(view, boxAround(x, y, Math.min(2 * reach, panel.pitch)), "job", job);
      return SYMBOLS[symbol(job)](x, y, reach);
    }).join(""),
  });

  const isDense = shown.length > MOST_NAMED;
  const spans = shown.map((job) => target(view, bar(job, place(jobs.start[job]), end(job), isDense ? 1 : 0.72), "job", job));
  const released = jobs.release ? shown.filter((job) => jobs.held[job] && place(jobs.release[job]) >= view.from) : [];
  const promised = jobs.due ? shown.filter((job) => jobs.due[job] !== null) : [];
  const late = promised.filter((job) => jobs.late[job] > 0 && due(job) < view.to);
  const early = isDense ? [] : promised.filter((job) => due(job) > end(job) && end(job) < view.to);
  const dueSymbol = (job) => (due(job) < view.from ? "earlier" : due(job) > view.to ? "later" : "due");
  return [
    group("spans", spans.map((box) => rectangle(box, colourOf(box.index, view.crowded ? data.band : 1))), isDense && { "shape-rendering": "crispEdges" }),
    lines("lateness", late, due, end, Math.max(0.22, 0.7 / panel.pitch), colours.late),
    lines("slack", early, end, due, 1.3 / panel.pitch, colours.slack),
    symbols("releases", released, (job) => place(jobs.release[job]), () => "release", colours.faint),
    symbols("dues", promised, due, dueSymbol, colours.ink),
  ];
}

function ganttKeys() {
  const square = (fill, style) => filled(rectangle(boxAround(0, 0, 9), fill), { ...style }, []);
  const symbol = (name, fill) => svg("path", { d: SYMBOLS[name](0, 0, 6), fill });
  return [
    ...periods.map((kind) => [kind.label, square(kind.colour)]),
    machineRests.some((own) => own.starts.length) && [data.rests.label, square(colours.rest, { stroke: colours.slack, "stroke-width": 0.5 })],
    jobs.release && ["Release", symbol("release", colours.faint)],
    jobs.due && ["Due", symbol("due", colours.ink)],
    jobs.late.some(Boolean) && ["Late", stroked("M-6,0H6", colours.late, 3)],
  ].filter(Boolean);
}
