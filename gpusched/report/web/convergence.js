// The best value against the time searched.

function followConvergence(element) {
  const { title, values, iterations, seconds, end, bound } = data.search;
  const [HEIGHT, BLUE] = [300, "#2f73b8"];
  const times = seconds.map((time) => Math.max(time, 1e-4));
  const levels = values.map(Number);
  const [best, stop] = [levels.at(-1), Math.max(end, times.at(-1))];
  // A bound far below would flatten the curve.
  let showsBound = bound !== null && best - bound <= 2 * (levels[0] - best);
  // Most improvements come in the first moments, which only a logarithmic axis shows.
  const isLogarithmic = stop > 100 * times[0];
  const [places, last] = isLogarithmic ? [times.map(Math.log10), Math.log10(stop)] : [times, stop];
  const whole = [isLogarithmic ? places[0] - (last - places[0]) / 40 : 0, last];
  let view;

  function timeMarks(from, to, pixels) {
    if (!isLogarithmic) return levelMarks(from, to, pixels);
    if (to - from < 2) return levelMarks(10 ** from, 10 ** to, pixels / 3).map((mark) => ({ ...mark, at: Math.log10(mark.at) }));
    const powers = Array.from({ length: Math.floor(to) - Math.ceil(from) + 1 }, (_, k) => Math.ceil(from) + k);
    return powers.map((at) => ({ at, lines: [numberText(10 ** at)] }));
  }

  // The values' axis fits the part of the curve that is in view.
  function valueRange(steps, withBound) {
    const seen = [...steps.map((i) => levels[i]), ...(withBound ? [bound] : [])];
    const [low, high] = [Math.min, Math.max].map((extreme) => seen.reduce((a, b) => extreme(a, b)));
    const margin = Math.max((high - low) / 16 || 1, high * 1e-12);
    return [low - margin, high + margin];
  }

  function draw([from, to]) {
    const steps = indices(places).filter((i) => (i === 0 || places[i] <= to) && (places[i + 1] ?? Infinity) >= from);
    const withBound = showsBound && steps.at(-1) === places.length - 1;
    const [low, high] = valueRange(steps, withBound);
    const marks = numberMarks(low, high, 7);
    const left = 36 + Math.max(...marks.map(({ lines }) => widthOf(lines[0])));
    const box = { left, right: Math.max(left + 50, element.clientWidth - RIGHT), top: 6, bottom: HEIGHT - 44 };
    const pixel = (to - from) / (box.right - left);
    const x = (place) => left + (clamped(place, from, to) - from) / pixel;
    const y = (level) => box.bottom - ((level - low) / (high - low)) * (box.bottom - box.top);
    const dots = steps.filter((i) => places[i] >= from && places[i] <= to);
    const curve = steps.map((i, k) => `${k ? "V" : `M${x(places[i])},`}${y(levels[i])}H${x(places[i + 1] ?? last)}`);
    const targets = dots.map((i) => ({ ...boxAround(x(places[i]), y(levels[i]), 12), index: i }));
    view = { from, to, at: (across) => from + (across - left) * pixel, panels: [box], targets };
    pictureIn(element).replaceWith(picture(box.right + RIGHT, HEIGHT, [
      hairlines(marks.map(({ at }) => `M${left},${y(at)}H${box.right}`).join(""), colours.grid),
      group("values faint", marks.map(({ at, lines }) => label(lines[0], left - 6, y(at), "end"))),
      levelAxis(box, x, timeMarks(from, to, box.right - left)),
      label("Seconds", (left + box.right) / 2, HEIGHT - 10),
      group("title", [label(title, -(box.top + box.bottom) / 2, 10)], { transform: "rotate(-90)" }),
      ...(withBound ? [boundLine(`M${x(places[0])},${y(bound)}H${x(last)}`)] : []),
      group("curve", [stroked(curve.join(""), BLUE, 2), ...dots.map((i) => dot(x(places[i]), y(levels[i])))]),
    ]));
  }

  function show(from, to) {
    const length = clamped(to - from, (whole[1] - whole[0]) * 1e-6, whole[1] - whole[0]);
    const start = clamped(from, whole[0], whole[1] - length);
    draw([start, start + length]);
  }

  const dot = (cx, cy) => svg("circle", { cx, cy, r: 3, fill: BLUE });
  const boundLine = (path) => group("bound", [stroked(path, colours.faint)], { "stroke-dasharray": "6 4" });
  const redraw = () => draw([view.from, view.to]);
  const keys = legend([["New best", dot(0, 0)], ...(showsBound ? [["Lower bound", boundLine("M-8,0H8")]] : [])]);
  if (showsBound) {
    filled(keys.lastChild, { class: "switch", title: "Show or hide" }, []).onclick = () => {
      showsBound = !keys.lastChild.classList.toggle("off");
      redraw();
    };
  }
  element.append(keys, picture(0, 0, []));
  draw(whole);
  const describe = ({ index: i }) => [`${values[i]} after ${seconds[i].toFixed(3)} s, in iteration ${iterations[i]}`];
  followPointer(element, { current: () => view, describe, show, reset: () => draw(whole) });
  addEventListener("resize", redraw);
}

if (data.search.values.length) followConvergence(document.getElementById("convergence"));
