// Real dates. A time is in seconds from 1970 on the plant's wall clock, so it is shown as if that were UTC.

const [HOUR, DAY] = [3600, 86400];
const A_MONDAY = 4 * DAY;
const STEPS = [1, 5, 15, 60, 300, 900, 1800, ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR), DAY, 7 * DAY, 14 * DAY];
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

// The marks of an axis, at least `least` apart. A second line gives the date or the month wherever that changes.
function calendarMarks(from, to, least) {
  const [step, times] = [STEPS.find((each) => each >= least), []];
  if (step) {
    for (let time = Math.ceil((from - A_MONDAY) / step) * step + A_MONDAY; time <= to; time += step) times.push(time);
  } else {
    const months = MONTHS.find((each) => each * 30 * DAY >= least) ?? MONTHS.at(-1);
    const first = (number) => Date.UTC(2000, number) / 1000;
    const january = (dateParts(from).year - 2000) * 12;
    for (let number = Math.floor(january / months) * months; first(number) <= to; number += months) {
      if (first(number) >= from) times.push(first(number));
    }
  }
  const lines = times.map(dateParts).map(({ weekday, day, month, year, clock }) => (
    !step ? [month, year]
      : step >= DAY ? [`${weekday} ${day}`, `${month} ${year}`]
        : [step < 60 ? clock : clock.slice(0, 5), `${weekday} ${day} ${month}`]
  ));
  const ticktext = lines.map(([label, below], i) => (below === lines[i - 1]?.[1] ? label : `${label}<br>${below}`));
  // A day's name stands after its midnight.
  return { tickvals: times, ticktext, tickangle: 0, ticks: "outside", tickcolor: colours.slack, ticklabelshift: step === DAY ? 22 : 0 };
}
