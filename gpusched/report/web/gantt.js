// The Gantt chart: machines above jobs, on one time axis. Only what is in view is drawn, anew after each zoom.

const chart = document.getElementById("chart");
let view;

const MOST_BARS = 2500; // more are slow to draw, and too thin to tell apart
const [TOP, GAP, BOTTOM] = [22, dated ? 68 : 52, 44]; // pixels around the two panels
const PRINTED_WIDTH = 960; // fits A4 and US Letter on their sides

// Layout

const machinesHeight = Math.min(44 * machines.length, Math.max(360, Math.min(14 * machines.length, 800)));
const jobsHeight = Math.min(26 * jobs.name.length, jobs.name.length > MOST_NAMED ? 560 : Math.max(320, 14 * jobs.name.length));

function panelOf(left, right, top, height, rows) {
  const pitch = Math.min(44, height / rows);
  return { left, right, top, bottom: top + height, pitch, y: (row) => top + (row + 0.5) * pitch };
}

// The names that have room.
function rowLabels(panel, names, room) {
  const named = indices(names).filter((row) => row % Math.ceil(13.5 / panel.pitch) === 0);
  return group("row-names", named.map((row) => label(shortened(names[row], room), panel.left - 9, panel.y(row), "end")));
}

function stageLabels(panel) {
  const names = data.stages.map(([name, row]) => label(shortened(name, stageRoom - 11), 1, panel.y(row), "start"));
  const lines = data.stages.slice(1).map(([, row]) => `M0,${panel.y(row - 0.5)}H${panel.right}`);
  return group("stages faint", [hairlines(lines.join(""), colours.slack), ...names]);
}

// When the whole plant rests, behind the jobs.
function plantShade(panel) {
  const boxes = restsIn(view, plantRests).map(([left, right]) => ({ ...panel, left, right }));
  return svg("path", { d: boxes.map(outline).join(""), fill: colours.rest });
}

function nowLine(panels) {
  const now = data.now === null ? NaN : place(data.now);
  if (!(now >= view.from && now <= view.to)) return [];
  const line = stroked(panels.map(({ top, bottom }) => `M${view.x(now)},${top}V${bottom}`).join(""), colours.ink, 1.5);
  return [group("now", [line, label("Now", view.x(now) + 3, panels[1].top - 9, "start")])];
}

function draw([from, to], across = chart.clientWidth) {
  const left = Math.ceil(Math.min(longestName, across / 5 + stageRoom)) + 14;
  const width = Math.max(50, across - left - RIGHT);
  const pixel = (to - from) / width;
  const shown = indices(starts).filter((i) => ends[i] >= from && starts[i] <= to);
  const running = indices(jobs.name).filter((job) => place(jobs.end[job]) >= from && place(jobs.start[job]) <= to);
  const upper = panelOf(left, left + width, TOP, machinesHeight, machines.length);
  const lower = panelOf(left, left + width, upper.bottom + GAP, jobsHeight, running.length);
  view = {
    from, to, width, pixel, crowded: shown.length > MOST_BARS, panels: [upper, lower], targets: [],
    x: (at) => left + (clamped(at, from, to) - from) / pixel, at: (x) => from + (x - left) * pixel,
  };
  const { marks, rules } = dated ? calendarMarks(view) : { marks: levelMarks(from, to, width) };
  const frame = (panel, heading) => [
    filled(rectangle(panel, "transparent"), { class: "area" }, []),
    levelAxis(panel, view.x, marks, rules),
    group("faint", [label(heading, left - 9, panel.top - 14, "end")]),
  ];
  const title = dated ? "" : origin ? `Time after ${exact(origin)}` : "Time";
  tip.hidden = true;
  pictureIn(chart).replaceWith(picture(left + width + RIGHT, lower.bottom + BOTTOM, [
    group("machines", [
      ...frame(upper, "Machines"),
      rowLabels(upper, machines, left - 13 - stageRoom),
      ...(view.crowded ? operationPixels : operationBars)(view, upper, shown),
      stageLabels(upper),
    ]),
    group("jobs", [
      plantShade(lower),
      ...frame(lower, "Jobs"),
      rowLabels(lower, running.map((job) => rowNames[job]), left - 13),
      ...jobBars(view, lower, running),
    ]),
    ...nowLine(view.panels),
    group("faint", [label(title, left + width / 2, lower.bottom + 32)]),
  ]));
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

function describe({ kind, index: i }) {
  if (kind === "job") return [jobs.name[i], stretch(jobs, i), ...dates(i)];
  const [job, machine] = [operations.job[i], machines[operations.machine[i]]];
  if (kind === "operation") return [jobs.name[job], `On machine ${machine}`, stretch(operations, i), ...dates(job)];
  const previous = jobs.name[operations.previous?.[i] ?? job - 1] ?? "earlier work";
  const names = { job: jobs.name[job], previous_job: previous, next_machine: machines[operations.machine[i + 1]] };
  const period = periods[kind];
  return [`${period.label} on machine ${machine}`, period.hover.replace(/{(\w+)}/g, (_, key) => names[key]), stretch(period, i)];
}

// Zoom

const range = () => [view.from, view.to];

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
  const share = (pointIn(chart, event).x - view.panels[0].left) / view.width;
  zoom(Math.exp(clamped(event.deltaY, -50, 50) / 150), share);
}

const buttons = {
  earlier: () => pan(-0.5), later: () => pan(0.5), "zoom-in": () => zoom(0.5), "zoom-out": () => zoom(2), reset: () => draw(WHOLE),
};
chart.append(legend(ganttKeys()), picture(0, 0, []));
draw(WHOLE);
followPointer(chart, { current: () => view, describe, show, reset: buttons.reset });
chart.addEventListener("wheel", zoomByWheel, { passive: false });
for (const [id, action] of Object.entries(buttons)) document.getElementById(id).onclick = action;
for (const link of document.querySelectorAll("[data-position]")) link.onclick = () => showJob(link.dataset.position - 1);
for (const change of ["resize", "afterprint"]) addEventListener(change, () => draw(range()));
addEventListener("beforeprint", () => draw(range(), PRINTED_WIDTH));
