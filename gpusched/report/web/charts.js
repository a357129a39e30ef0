// The report's data, and the styles that the Gantt chart and the convergence curve share.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const colours = data.colours;
const FONT = { family: "system-ui, sans-serif", size: 12, color: colours.ink };
const CONFIG = { displayModeBar: false, responsive: true, showTips: false };
const AXIS = { gridcolor: colours.grid, zeroline: false, exponentformat: "none", separatethousands: true, tickfont: { color: colours.faint } };
