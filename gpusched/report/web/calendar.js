// Real dates. A time is in seconds from 1970 on the plant's wall clock, so it is shown as if that were UTC.

const [HOUR, DAY] = [3600, 86400];
const A_MONDAY = 4 * DAY;
const CLOCK_STEPS = [1, 5, 15, 60, 300, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR];
const MONTHS = [1, 3, 6, 12, 60, 240, 1200, 12000];

function dateParts(time) {
  const date = new Date(time * 1000);
  const [weekday, day, month, year, clock] = date.toUTCString().replace(",", "").split(" ");
  return { weekday, day: Number(day), month, year, clock, iso: date.toISOString().slice(0, 10) };
}

function dateText(time) {
  const { weekday, iso, clock } = dateParts(time);
  return `${weekday} ${iso} ${data.unit === "s" ? clock : clock.slice(0, 5)}`;
}

// The axis counts distances, in which the rests of the whole plant are narrowed. It is straight between its knots.
function interpolated(at, from, to) {
  let [low, high] = [0, from.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    [low, high] = from[middle] <= at ? [middle, high] : [low, middle];
  }
  const isOutside = at < from[0] || at >= from.at(-1);
  const knot = at < from[0] || !isOutside ? low : high;
  return to[knot] + (at - from[knot]) * (isOutside ? 1 : (to[high] - to[low]) / (from[high] - from[low]));
}

const distanceAt = (time) => interpolated(time, data.axis.times, data.axis.distances);
const timeAt = (distance) => interpolated(distance, data.axis.distances, data.axis.times);

// The times to mark, and from a time's parts its label and the line below.
function markedTimes(view) {
  const [from, to, room] = [timeAt(view.from), timeAt(view.to), 56];
  const least = ((to - from) * room) / view.width;
  const every = (step, first = Math.ceil((from - A_MONDAY) / step) * step + A_MONDAY) => (
    Array.from({ length: Math.max(0, Math.floor((to - first) / step) + 1) }, (_, k) => first + k * step)
  );
  const step = CLOCK_STEPS.find((each) => each >= room * view.pixel);
  if (step) {
    const times = every(step).filter((time) => distanceAt(time + step) - distanceAt(time) >= Math.min(step, (room - 10) * view.pixel) - 0.5);
    return { times, lines: ({ weekday, day, month, clock }) => [step < 60 ? clock : clock.slice(0, 5), `${weekday} ${day} ${month}`] };
  }
  const lines = ({ weekday, day, month, year }) => [least > DAY && least <= 2.2 * DAY ? day : `${weekday} ${day}`, `${month} ${year}`];
  if (least <= 2.2 * DAY) return { times: every(DAY, Math.floor(from / DAY) * DAY), lines, lasts: DAY };
  if (least <= 14 * DAY) return { times: every(least <= 7 * DAY ? 7 * DAY : 14 * DAY), lines };
  const months = MONTHS.find((each) => each * 30 * DAY >= least) ?? MONTHS.at(-1);
  const [first, times] = [(number) => Date.UTC(2000, number) / 1000, []];
  for (let number = Math.floor(((dateParts(from).year - 2000) * 12) / months) * months; first(number) <= to; number += months) {
    if (first(number) >= from) times.push(first(number));
  }
  return { times, lines: ({ month, year }) => [month, year] };
}

// The marks of the time axis, and the places of its lines. A day's name stands in its middle, between lines at midnight.
function calendarMarks(view) {
  const { times, lines, lasts = 0 } = markedTimes(view);
  const within = (time) => clamped(distanceAt(time), view.from, view.to);
  const named = times.filter((time) => !lasts || within(time + lasts) - within(time) >= 0.8 * widthOf(lines(dateParts(time))[0]) * view.pixel);
  const texts = named.map((time) => lines(dateParts(time)));
  return {
    marks: texts.map(([above, below], i) => ({
      at: (within(named[i]) + within(named[i] + lasts)) / 2,
      lines: below === texts[i - 1]?.[1] ? [String(above)] : [String(above), below],
    })),
    rules: times.map(distanceAt).filter((at) => at >= view.from && at <= view.to),
  };
}
