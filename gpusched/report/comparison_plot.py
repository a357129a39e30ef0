"""A comparison of methods as a dot plot: a row for each size of shop, and in it a line for each method."""

from statistics import fmean
from typing import BinaryIO

from matplotlib import colormaps
from matplotlib.figure import Figure

from gpusched.model.results.comparison import Analysis, size_classes
from gpusched.report.comparison_tables import MEASURES, gap_reference
from gpusched.report.fonts import Fonts
from gpusched.report.text import visible

_MARKERS = "osD^vP<>X*h"  # one more than there are colours, so that 110 methods all look different
_INCHES_PER_LINE = 0.13
_MOST_INCHES = 60
_FONT_SIZE = 9
_NAME_POINTS = 170


def write_plot(analysis: Analysis, title: str, file: BinaryIO) -> None:
    draw_comparison(analysis, title).savefig(file, format="png", dpi=160, facecolor="white")


def draw_comparison(analysis: Analysis, title: str) -> Figure:
    methods, standings = analysis.methods, analysis.standings
    classes = size_classes([standing.size for standing in standings])
    if len(classes) == 2:  # all are of one size
        del classes["all"]
    lines = len(methods) + 1  # in a row, with the space around them
    height = max(1.3 + _INCHES_PER_LINE * lines * len(classes), 1.6 + 0.2 * len(methods))
    figure = Figure(figsize=(8, min(height, _MOST_INCHES)), layout="constrained")
    axes = figure.subplots()

    marks = []
    for number, method in enumerate(methods):
        scores = [float(getattr(standing, analysis.measure)[method]) for standing in standings]
        colour, marker = colormaps["tab10"](number % 10), _MARKERS[number % len(_MARKERS)]
        rows = {row - 0.5 + (number + 1) / lines: members for row, members in enumerate(classes.values())}
        dots = [(scores[k], level) for level, members in rows.items() for k in members]
        axes.plot(*zip(*dots, strict=True), ".", color=colour, alpha=0.35, markeredgewidth=0)
        means = [fmean(scores[k] for k in members) for members in rows.values()]
        marks += axes.plot(means, [*rows], marker, color=colour, markeredgecolor="white", markersize=7)

    for row in range(1, len(classes), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="0.95", linewidth=0, zorder=0)
    axes.axvline(0, color="0.4", linewidth=0.8, zorder=1)
    axes.set_axisbelow(True)
    axes.grid(axis="x", color="0.87")
    axes.set_yticks(range(len(classes)), [*classes])
    axes.set_ylim(len(classes) - 0.5, -0.5)
    axes.tick_params(length=0, labelsize=_FONT_SIZE)
    axes.spines[:].set_visible(False)
    name = (
        f"gap to {gap_reference(standings)}, %" if analysis.measure == "gap" else MEASURES[analysis.measure]
    )
    measure = name[0].upper() + name[1:]
    axes.set_xlabel(f"{measure}. Lower is better; a dot is a shop and a mark the mean.", fontsize=_FONT_SIZE)
    axes.set_ylabel("Jobs x machines", fontsize=_FONT_SIZE)
    axes.set_title(title, loc="left", fontsize=11)

    names = [visible(method) for method in methods]
    fonts = Fonts(names)
    legend = figure.legend(
        marks,
        ["method"] * len(marks),
        loc="outside right upper",
        frameon=False,
        prop=fonts.font(_FONT_SIZE),
    )
    # Set afterwards, because a legend would hide a name that starts with _ and read $x$ as a formula.
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=fonts.drawable(fonts.shortened(name, _FONT_SIZE, _NAME_POINTS)), parse_math=False)
    return figure
