"""The look that the dashboard's parts share. The other parts take Qt from here."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import Real
from ...core.errors import require
from ...core.records import Record

# pyqtgraph takes the Qt that is already imported, which must be GNU Radio's.
QtWidgets: Any = require("PyQt5.QtWidgets", "the dashboard")
QtCore: Any = require("PyQt5.QtCore", "the dashboard")
pg: Any = require("pyqtgraph", "the dashboard")

BACKGROUND, CARD, INK, FAINT, WARNING = "#12161c", "#1c232c", "#e8edf2", "#9aa7b5", "#ffc247"
COLOURS = {"breath_rate_bpm": "#5cc8ff", "heart_rate_bpm": "#ff7a85"}
_TITLE_PX = 22
_SUBJECT_COLOURS = "#ffffff", "#4fe3d4", "#b8f05a", "#d2a8ff", "#ffc247"


def subject_colour(subject: int | None) -> str:
    return FAINT if subject is None else _SUBJECT_COLOURS[subject % len(_SUBJECT_COLOURS)]


def label(size_px: int = 13, colour: str = INK, wraps: bool = False) -> Any:
    """It shows text from records as text, and never as HTML."""
    made = QtWidgets.QLabel()
    made.setTextFormat(QtCore.Qt.PlainText)
    made.setWordWrap(wraps)
    restyle(made, size_px, colour)
    return made


def restyle(widget: Any, size_px: int, colour: str) -> None:
    if (style := f"font-size: {size_px}px; color: {colour}") != widget.styleSheet():
        widget.setStyleSheet(style)


class _Axis(pg.AxisItem):
    """pyqtgraph would give a small plot one number, or none."""

    def tickSpacing(self, low: float, high: float, size_px: float) -> list[tuple[float, float]]:
        gap_px = 20 if self.orientation == "left" else 45
        least = abs(high - low) / min(max(size_px / gap_px, 2), 8) or 1.0
        steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(least))
        return [(float(steps[steps >= 0.8 * least][0]), 0)]


class Plot(pg.PlotWidget):
    def __init__(self, title: str) -> None:
        axes = {side: _Axis(side) for side in ("left", "bottom")}
        super().__init__(background=BACKGROUND, enableMenu=False, axisItems=axes)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.setMinimumSize(150, 90)
        self.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Ignored)
        font = self.font()
        font.setPixelSize(11)
        for axis in axes.values():
            axis.setTextPen(FAINT)
            axis.setStyle(tickFont=font, tickLength=-3)
        self.getAxis("left").setWidth(44)
        self.name_as(title)

    def name_as(self, title: str) -> None:
        self.setTitle(title, color=FAINT, size="12px", justify="left")
        self.plotItem.titleLabel.setMinimumWidth(1)  # Or a long title pushes the plot out of sight.
        self.plotItem.titleLabel.setMaximumHeight(_TITLE_PX)
        self.plotItem.layout.setRowFixedHeight(0, _TITLE_PX)

    def line(self, colour: str, **pen: Any) -> Any:
        return self.plot(pen=pg.mkPen(colour, **pen), connect="finite", antialias=True)

    def dots(self, colour: str, size: int = 6, symbol: str = "o") -> Any:
        dots = pg.ScatterPlotItem(pen=None, brush=colour, size=size, symbol=symbol)
        self.addItem(dots)
        return dots

    def wheelEvent(self, event: Any) -> None:
        event.ignore()  # The wheel scrolls the list of people.


def series(readings: Sequence[Record], key: str) -> tuple[Real, Real]:
    """Times and values for every second, with NaN where there is none, so that lines break."""
    by_second = {round(reading["t"]): reading.get(key) for reading in readings}
    times = range(min(by_second, default=0), max(by_second, default=-1) + 1)
    return np.array(times, float), np.array([by_second.get(t) for t in times], float)


def draw(line: Any, x: Real, y: Real) -> None:
    is_known = np.isfinite(y).any()
    line.setData(x if is_known else [], y if is_known else [])
