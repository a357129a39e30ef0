// The report's data, and the SVG parts that the Gantt chart and the convergence curve are made of.
// Text reaches the page as text nodes only, so no name is ever read as markup.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const colours = data.colours;
const RIGHT = 16; // the pixels to the right of a time axis

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "12px system-ui, sans-serif"; // as report.css gives it to charts
const widthOf = (text) => ruler.measureText(text).width;
const indices = (list) => [...list.keys()];
const clamped = (number, least, most) => Math.min(Math.max(number, least), most);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children) element.append(child);
  return element;
}

const html = (tag, attributes, children = []) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, children = []) => filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const picture = (width, height, parts) => svg("svg", { width, height, viewBox: `0 0 ${width} ${height}` }, parts);
const group = (name, parts, style) => svg("g", { class: name, ...style }, parts);
const label = (text, x, y, anchor = "middle") => svg("text", { x, y, "text-anchor": anchor }, [text]);
const stroked = (d, stroke, width = 1) => svg("path", { d, stroke, "stroke-width": width, fill: "none" });
const hairlines = (d, stroke) => svg("path", { d, stroke, fill: "none", "shape-rendering": "crispEdges" });

// A box has a left, a right, a top and a bottom, in pixels.
const rectangle = ({ left, right, top, bottom }, fill) => svg("rect", { x: left, y: top, width: right - left, height: bottom - top, fill });
const outline = ({ left, right, top, bottom }) => `M${left},${top}H${right}V${bottom}H${left}Z`;
const boxAround = (x, y, size) => ({ left: x - size / 2, right: x + size / 2, top: y - size / 2, bottom: y + size / 2 });

// Each key is a name, and a sample that is drawn around the point (0, 0).
const legend = (keys) => html("div", { class: "legend" }, keys.map(([name, sample]) => (
  html("span", {}, [svg("svg", { width: 20, height: 12, viewBox: "-10 -6 20 12" }, [sample]), name])
)));

// Axes. A mark has its place `at` on the axis, and its lines of text.

const numberText = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 15 }).format;

// At most about `most` round numbers.
function numberMarks(from, to, most) {
  const least = (to - from) / Math.max(most, 2);
  const power = Number(`1e${Math.floor(Math.log10(least))}`);
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.999);
  const first = Math.ceil(from / step - 1e-6);
  const places = Array.from({ length: Math.floor(to / step + 1e-6) - first + 1 }, (_, k) => (first + k) * step);
  return places.map((at) => ({ at, lines: [numberText(at)] }));
}

// For a level axis, on which long numbers need more room.
function levelMarks(from, to, pixels) {
  const longest = Math.max(...numberMarks(from, to, pixels / 80).map(({ lines }) => widthOf(lines[0])));
  return numberMarks(from, to, pixels / Math.max(80, longest + 20));
}

// Under a box. `x` gives the pixel of a place, and `rules` are the places of the grid's lines.
function levelAxis(box, x, marks, rules = marks.map(({ at }) => at)) {
  const grid = rules.map((at) => `M${x(at)},${box.top}V${box.bottom}`).join("");
  const ticks = hairlines(rules.map((at) => `M${x(at)},${box.bottom}v5`).join(""), colours.slack);
  const middle = (at, line) => Math.min(x(at), box.right + RIGHT - widthOf(line) / 2);
  const texts = marks.map(({ at, lines }) => group("mark", lines.map((line, k) => label(line, middle(at, line), box.bottom + 14 + 15 * k))));
  return group("axis faint", [hairlines(`${grid}M${box.left},${box.bottom}H${box.right}`, colours.grid), ticks, ...texts]);
}
