// The plan's times and names, ready for a chart. A job is its position in the order, counted from 0.

const { jobs, machines, operations } = data;

// Times come as ticks, or as seconds if the plan is dated. The axis takes floats, so it counts from the plan's
// start if that is too huge for them.
const dated = Boolean(data.unit);
const [firstTick, lastTick] = data.span.map(BigInt);
const origin = !dated && firstTick > 10n ** 6n * (lastTick - firstTick) ? firstTick : 0n;
const TICK = dated ? 1 : 10 ** -data.decimals;
const place = (ticks) => (dated ? distanceAt(ticks) : Number(BigInt(ticks) - origin) / 10 ** data.decimals);
const placed = (kind) => ({ ...kind, starts: kind.start.map(place), ends: kind.end.map(place) });
const WHOLE = data.span.map(place);
const starts = operations.start.map(place);
const ends = operations.end.map(place);

// The kinds of periods in which a machine is taken but not working. Each has a start and an end for every operation.
const periods = data.periods.map(placed);
const [machineRests, plantRests] = [data.rests.machines.map(placed), placed(data.rests.plant)];

function exact(ticks) {
  const digits = String(ticks).replace("-", "").padStart(data.decimals + 1, "0");
  const point = digits.length - data.decimals;
  return (ticks < 0 ? "-" : "") + `${digits.slice(0, point)}.${digits.slice(point)}`.replace(/\.?0*$/, "");
}

const when = dated ? dateText : exact;
const howLong = (ticks) => (dated ? `${exact(ticks)} ${data.unit}` : exact(ticks));

function shortened(name, room) {
  const letters = [...name];
  let text = name;
  for (let half = Math.min(letters.length >> 1, 40); half > 0 && widthOf(text) > room; half--) {
    text = `${letters.slice(0, half).join("")}…${letters.slice(-half).join("")}`;
  }
  return text;
}

const rowNames = jobs.name.map((name, job) => (data.numbered ? `${job + 1}.  ${name}` : name));
const widest = (names) => names.reduce((most, name) => Math.max(most, widthOf(name)), 0);
const stageRoom = data.stages.length ? Math.min(widest(data.stages.map(([name]) => name)), 110) + 12 : 0;
const longestName = Math.max(widest(["Machines", ...rowNames]), stageRoom + widest(machines));

function barLabel(job, room) {
  const choices = data.numbered ? [jobs.name[job], String(job + 1)] : [jobs.name[job]];
  return choices.find((text) => widthOf(text) * 0.92 + 2 <= room);
}
