"""Fonts for users' names, and the room that the names take."""

import logging
from collections.abc import Iterable, Iterator

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.textpath import TextToPath

from gpusched.model.wording import listed
from gpusched.report.text import escaped

logger = logging.getLogger("gpusched")

_BUNDLED = "DejaVu Sans"  # comes with Matplotlib, so that a chart looks the same everywhere
_MOST_LETTERS = 300  # no line has room for more


class Lettering:
    """The bundled font, and installed ones for the letters that it lacks."""

    def __init__(self, texts: Iterable[str]) -> None:
        self._families: list[str] = []
        self._widths: dict[str, float] = {}
        self._ruler = TextToPath()
        lacking = set("".join(texts)) | {"a"}
        for family in _families():
            font = get_font(findfont(_font([family], 10)))
            if found := {letter for letter in lacking if font.get_char_index(ord(letter))}:
                self._families.append(family)
                lacking -= found
            if not lacking:
                break
        else:
            logger.warning(
                "No installed font has %s, so the chart shows codes instead. Install one, or write .html.",
                listed(sorted(lacking)),
            )
        self._codes = {ord(letter): escaped(letter) for letter in lacking}

    def font(self, size: float) -> FontProperties:
        return _font(self._families, size)

    def drawable(self, text: str) -> str:
        """The text with a code for each letter that would be an empty box, like every other such letter."""
        return text.translate(self._codes)

    def width(self, text: str, size: float) -> float:
        if text not in self._widths:
            line = self.drawable(text[:_MOST_LETTERS])
            self._widths[text] = self._ruler.get_text_width_height_descent(line, self.font(1), ismath=False)[
                0
            ]
        return self._widths[text] * size

    def shortened(self, text: str, size: float, room: float) -> str:
        """Cuts out the middle, because names often differ only at one end."""
        short, kept = text, min(len(text), _MOST_LETTERS)
        while kept > 2 and (width := self.width(short, size)) > room:
            kept = max(2, min(kept - 1, int(kept * room / width)))
            short = f"{text[: kept - kept // 2]}\N{HORIZONTAL ELLIPSIS}{text[-(kept // 2) :]}"
        return short


def _families() -> Iterator[str]:
    """The bundled family, then the others, with those that have no serifs first."""
    yield _BUNDLED
    regular = {font.name for font in fontManager.ttflist if font.style == "normal" and font.weight == 400}
    # Matplotlib's Last Resort font has a placeholder for every letter.
    usable = (
        name
        for name in regular - {_BUNDLED}
        if not name.replace(" ", "").lstrip(".").startswith("LastResort")
    )
    yield from sorted(usable, key=lambda name: ("Sans" not in name, name))


def _font(families: list[str], size: float) -> FontProperties:
    return FontProperties(families, style="normal", variant="normal", weight=400, stretch="normal", size=size)
