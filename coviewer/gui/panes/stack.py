"""The panes, one above the other."""

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QBoxLayout, QSplitter, QVBoxLayout, QWidget

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.channel import ChannelPane
from coviewer.gui.panes.overview import Overview
from coviewer.gui.panes.pane import Pane
from coviewer.gui.panes.pressure import PressurePane
from coviewer.gui.panes.quality import QualityStrip
from coviewer.gui.panes.trend import TrendPane
from coviewer.gui.panes.waveform import Lane, WaveformPane
from coviewer.gui.panes.zoomable_pane import TrendAxis, ZoomablePane
from coviewer.gui.widgets.basic import column

_CHANNEL_STRETCH, _PRESSURE_STRETCH = 3, 10


class PaneStack(QSplitter):
    """Above the divider the panes follow the view. Below it are the trends and the overview."""

    pointed = Signal(str)
    menu_wanted = Signal(QPoint)
    trend_menu_wanted = Signal(QPoint)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self.workspace = workspace
        self.channels: list[ChannelPane] = []
        self.pressure, self.quality = PressurePane(workspace), QualityStrip(workspace)
        self.trend, self.overview = TrendPane(workspace), Overview(workspace)
        self._close, self._whole = self._column(), self._column()
        self._trends_holder, self._trends = QWidget(), column(spacing=1)
        self._trends_holder.setLayout(self._trends)
        self._whole.addWidget(self._trends_holder, 1)
        self._sighted_sizes: list[int] = []
        self._insert(self._close, 0, self.quality)
        self._insert(self._close, 0, self.pressure, _PRESSURE_STRETCH)
        self._insert(self._whole, 1, self.overview)
        self._trend_axis = TrendAxis(workspace)
        self._insert(self._trends, 0, self._trend_axis)
        self._insert(self._trends, 0, self.trend, 2)
        self.reset_sizes()
        workspace.look_changed.connect(self._show_channels)
        workspace.result_changed.connect(self._hide_trends_if_blind)

    def reset_sizes(self) -> None:
        self.setSizes([6800, 3200])

    def show_whole_record(self, is_shown: bool, sizes: list[int]) -> None:
        """The panes below the divider, and how the height is shared."""
        if holder := self.widget(1):
            holder.setVisible(is_shown)
        self.setSizes(sizes)

    def add_lane(self, pane: Lane, stretch: int = 0) -> None:
        """Under the pressure. With no stretch, the pane sets its own height."""
        self._insert(self._close, self._close.indexOf(self.quality), pane, stretch)

    def add_trend(self, pane: Pane, stretch: int = 1) -> None:
        """Under the cardiac output."""
        self._insert(self._trends, self._trends.indexOf(self._trend_axis), pane, stretch)

    def _hide_trends_if_blind(self) -> None:
        """The waveform takes their room, and gives it back."""
        is_blind = self.workspace.is_blind
        if is_blind == self._trends_holder.isHidden():
            return
        sizes = self.sizes()
        self._trends_holder.setVisible(not is_blind)
        self._whole.activate()
        if is_blind:
            self._sighted_sizes = sizes
            self.setSizes([self.height() - self.overview.height(), self.overview.height()])
        elif all(self._sighted_sizes):
            self.setSizes(self._sighted_sizes)
        else:  # The window was not yet on screen.
            self.reset_sizes()

    def _column(self) -> QVBoxLayout:
        holder = QWidget()
        layout = QVBoxLayout(holder)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        self.addWidget(holder)
        return layout

    def _insert(self, layout: QBoxLayout, place: int, pane: Pane, stretch: int = 0) -> None:
        layout.insertWidget(place, pane, stretch)
        pane.pointed.connect(self.pointed)
        if isinstance(pane, WaveformPane):
            pane.menu_wanted.connect(self.menu_wanted)
        elif isinstance(pane, ZoomablePane):
            pane.menu_wanted.connect(self.trend_menu_wanted)

    def _show_channels(self) -> None:
        document = self.workspace.document
        pyramids = (
            [document.pyramid(each) for each in self.workspace.look.channels] if document else []
        )
        while len(self.channels) < len(pyramids):
            self.channels.append(ChannelPane(self.workspace))
            self._insert(self._close, len(self.channels) - 1, self.channels[-1], _CHANNEL_STRETCH)
        for place, pane in enumerate(self.channels):
            pane.show_channel(pyramids[place] if place < len(pyramids) else None)
