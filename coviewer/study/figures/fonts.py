"""Letters that matplotlib's own font lacks, such as those of a Chinese name."""

from functools import cache

from matplotlib import font_manager, rcParams
from matplotlib.figure import Figure
from matplotlib.text import Text

_OWN_FAMILY = "DejaVu Sans"


def make_legible(figure: Figure) -> None:
    """Each such letter takes an installed font that has it, or else is spelt as its code point."""
    for text in figure.findobj(Text):
        lacking = {ord(sign) for sign in text.get_text() if sign != "\n"} - _signs_of(_own_font())
        if not lacking:
            continue
        fonts = {sign: _font_with(sign) for sign in lacking}
        spelt = {sign: f"[U+{sign:04X}]" for sign, font in fonts.items() if not font}
        found = [font for font in fonts.values() if font]
        text.set_text(text.get_text().translate(spelt))
        text.set_fontfamily([_OWN_FAMILY, *sorted({font.name for font in found})])
        if any(not font.fname.lower().endswith(".ttf") for font in found):
            rcParams["pdf.fonttype"] = 3  # Only TrueType outlines can be embedded as type 42.


def _own_font() -> str:
    return font_manager.findfont(font_manager.FontProperties(family=[_OWN_FAMILY]))


@cache
def _font_with(sign: int) -> font_manager.FontEntry | None:
    """A plain one if there is one. A "last resort" font has a box for every sign."""
    fonts = sorted(
        (font for font in font_manager.fontManager.ttflist if "resort" not in font.name.lower()),
        key=lambda font: (font.style != "normal", "sans" not in font.name.lower(), font.fname),
    )
    return next((font for font in fonts if sign in _signs_of(font.fname)), None)


@cache
def _signs_of(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # matplotlib's list of fonts outlives their removal.
        return frozenset()
