"""Fonts that can draw users' names in a chart, and the widths of text in them."""

import logging
from bisect import bisect
from collections.abc import Iterable, Iterator

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font, weight_dict
from matplotlib.textpath import TextToPath

from gpusched.report.text import escaped
from gpusched.support.wording import listed

logger = logging.getLogger("gpusched")

_BUNDLED = "DejaVu Sans"  # comes with Matplotlib, so that a chart looks the same everywhere
_MOST_LETTERS = 300  # no line has room for more


class Fonts:
    """The bundled font, and installed ones for the letters that it lacks."""

    def __init__(self, texts: Iterable[str]) -> None:
        self._families: list[str] = []
        self._widths: dict[str, float] = {}
        self._ruler = TextToPath()
        lacking = set("".join(texts)) | {"a"}
        for family, file in _fonts():
            if found := _letters_in(file, lacking):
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
        """The text with an escape code for each letter that no font has, which would show as an empty box."""
        return text.translate(self._codes)

    def width(self, text: str, size: float) -> float:
        if text not in self._widths:
            line = self.drawable(text[:_MOST_LETTERS])
            width, _, _ = self._ruler.get_text_width_height_descent(line, self.font(1), ismath=False)
            self._widths[text] = width
        return self._widths[text] * size

    def shortened(self, text: str, size: float, room: float) -> str:
        """The text cut to the width `room`. It loses its middle, as names often differ only at one end."""
        if self.width(text, size) <= room:
            return text

        def cut(kept: int) -> str:
            return f"{text[: kept - kept // 2]}\N{HORIZONTAL ELLIPSIS}{text[len(text) - kept // 2 :]}"

        lengths = range(1, min(len(text), _MOST_LETTERS))
        return cut(max(1, bisect(lengths, room, key=lambda kept: self.width(cut(kept), size))))


def _fonts() -> Iterator[tuple[str, str]]:
    """Font families and their files, best first: the bundled one, then regular weights and sans serifs."""
    yield _BUNDLED, findfont(_font([_BUNDLED], 10))
    files: dict[str, str] = {}
    for font in sorted(
        fontManager.ttflist,
        key=lambda font: (abs(_weight(font.weight) - 400), "Sans" not in font.name, font.name),
    ):
        # A Last Resort font has a placeholder for every letter.
        if font.style == "normal" and "LastResort" not in font.name.replace(" ", ""):
            files.setdefault(font.name, font.fname)
    yield from files.items()


def _weight(weight: str | int) -> int:
    return weight_dict.get(weight, 400) if isinstance(weight, str) else weight


def _letters_in(file: str, letters: set[str]) -> set[str]:
    try:
        font = get_font(file)
    except (OSError, RuntimeError):  # removed since Matplotlib listed it, or damaged
        return set()
    return {letter for letter in letters if font.get_char_index(ord(letter))}


def _font(families: list[str], size: float) -> FontProperties:
    return FontProperties(
        family=families, style="normal", variant="normal", weight=400, stretch="normal", size=size
    )
