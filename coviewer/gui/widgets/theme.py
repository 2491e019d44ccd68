"""The light and the dark look. Meaning never rests on colour alone."""

from dataclasses import asdict, dataclass
from functools import lru_cache

from PySide6.QtGui import QColor, QPalette

from coviewer.bundled import resource_path


@dataclass(frozen=True)
class Theme:
    name: str
    canvas: str
    surface: str
    raised: str
    border: str
    grid: str
    text: str
    muted: str
    accent: str
    pressure: str
    ecg: str
    output: str
    reference: str
    good: str
    bad: str
    uncertain: str
    series: tuple[str, ...]
    """For curves that only need telling apart."""

    @property
    def style_sheet(self) -> str:
        sheet = resource_path("style.qss").read_text(encoding="utf-8")
        values = asdict(self) | {"icons": resource_path("icons").as_posix()}
        for name, value in values.items():
            sheet = sheet.replace(f"@{name}", str(value))
        return sheet

    @property
    def palette(self) -> QPalette:
        palette, role = QPalette(QColor(self.raised), QColor(self.surface)), QPalette.ColorRole
        for each in (role.WindowText, role.Text, role.ButtonText, role.ToolTipText):
            palette.setColor(each, self.text)
            palette.setColor(QPalette.ColorGroup.Disabled, each, faded(self.muted, 0.6))
        for each, colour in {
            role.Base: self.canvas,
            role.AlternateBase: self.surface,
            role.ToolTipBase: self.raised,
            role.PlaceholderText: self.muted,
            role.Highlight: self.accent,
            role.HighlightedText: self.canvas,
            role.Accent: self.accent,
            role.Link: self.accent,
        }.items():
            palette.setColor(each, colour)
        return palette


THEMES = {
    "dark": Theme(
        name="dark",
        canvas="#11151a",
        surface="#191e25",
        raised="#252c36",
        border="#303945",
        grid="#1e252d",
        text="#e4e9ef",
        muted="#94a1b1",
        accent="#62aef5",
        pressure="#ff8078",
        ecg="#62cf9f",
        output="#7dc0ff",
        reference="#f3f5f8",
        good="#3f9c98",
        bad="#f08a3c",
        uncertain="#c9a8f5",
        series=("#e6a532", "#4cc9a0", "#e08ec0", "#d9d24a", "#a393f5", "#f08a6c"),
    ),
    "light": Theme(
        name="light",
        canvas="#ffffff",
        surface="#f3f5f8",
        raised="#e4e9ef",
        border="#cdd4dd",
        grid="#edf0f4",
        text="#1a222c",
        muted="#586575",
        accent="#1769bd",
        pressure="#c2262e",
        ecg="#12784f",
        output="#0f62b3",
        reference="#1a222c",
        good="#2a8a86",
        bad="#cf5a0a",
        uncertain="#7a4cc2",
        series=("#b87700", "#008566", "#b0538a", "#7d7a00", "#6553c9", "#c2491f"),
    ),
}


@lru_cache(maxsize=256)
def faded(colour: str, opacity: float) -> QColor:
    """Shared, so not to be changed."""
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result
