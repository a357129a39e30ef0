"""A Matplotlib figure to draw on in points, from the top left corner.

Nothing goes through pyplot, and every colour and font is stated, so a chart neither reads nor changes the
Matplotlib settings of a user's program.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike, NDArray

from gpusched.report.chart_style import INK
from gpusched.report.fonts import Fonts

_POINTS_PER_INCH, _PIXELS_PER_INCH = 72, 160

Outline = Sequence[tuple[float, float]]


class Page:
    """Shapes cover those drawn before them, and text covers all shapes."""

    def __init__(self, width: float, height: float, fonts: Fonts) -> None:
        size = (width / _POINTS_PER_INCH, height / _POINTS_PER_INCH)
        self._figure = Figure(figsize=size, facecolor="white", edgecolor="white", frameon=True)
        self._figure.set_layout_engine("none")
        self._points = Affine2D().scale(1 / width, -1 / height).translate(0, 1) + self._figure.transFigure
        self._fonts = fonts

    def text(
        self, x: float, y: float, text: str, size: float, *, align: str = "left", colour: str = INK
    ) -> None:
        """One line, with `y` in the middle of its capitals."""
        self._figure.text(
            x,
            y + 0.36 * size,
            self._fonts.drawable(text),
            transform=self._points,
            fontproperties=self._fonts.font(size),
            color=colour,
            horizontalalignment=align,
            verticalalignment="baseline",
            parse_math=False,
            usetex=False,
        )

    def boxes(
        self,
        left: ArrayLike,
        right: ArrayLike,
        middle: ArrayLike,
        height: float,
        colour: str,
        *,
        raster: bool = False,
        opacity: float = 1,
    ) -> None:
        """Rectangles of one height and colour. With `raster`, a vector file holds them as pixels."""
        left, right, middle = np.broadcast_arrays(*map(np.atleast_1d, (left, right, middle)))
        top, bottom = middle - height / 2, middle + height / 2
        corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
        self._fill(corners.transpose(2, 0, 1), (colour, opacity), raster)

    def marks(self, x: ArrayLike, y: ArrayLike, outline: Outline, size: float, colour: str) -> None:
        """A shape that is `size` across at each point."""
        points = np.column_stack(np.broadcast_arrays(x, y))
        self._fill(points[:, None] + np.array(outline) * size / 2, (colour, 1), raster=False)

    def save(self, file: Any, kind: str) -> None:
        """Writes to a binary file, or adds a page to `PdfPages`."""
        white: dict[str, Any] = {"facecolor": "white", "edgecolor": "white", "transparent": False}
        whole = self._figure.bbox_inches.frozen()
        self._figure.savefig(file, format=kind, dpi=_PIXELS_PER_INCH, bbox_inches=whole, **white)

    def _fill(self, polygons: NDArray[np.floating], colour: tuple[str, float], raster: bool) -> None:
        if len(polygons):  # as one path, which is many times faster and smaller than a patch for each
            path = Path.make_compound_path_from_polys(polygons)
            style = {"facecolor": colour, "edgecolor": "none", "linewidth": 0, "antialiased": True}
            self._figure.add_artist(
                PathPatch(path, transform=self._points, snap=False, rasterized=raster, **style)
            )
