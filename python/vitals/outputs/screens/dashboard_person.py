"""One person's row of the dashboard: state, rates, waveforms and trends."""

from itertools import takewhile

import numpy as np

from ...core.arrays import Real
from ...core.records import Record
from .dashboard_plots import (
    CARD,
    COLOURS,
    FAINT,
    INK,
    WARNING,
    Plot,
    QtCore,
    QtWidgets,
    draw,
    label,
    restyle,
    series,
    subject_colour,
)
from .live_state import RATES, TREND_S, WAVE_S, PersonView, View

_STATE_COLOURS = {"still": "#7ee787", "breath hold": "#d2a8ff", "moving": WARNING}
_STATE_COLOURS |= {"fault": "#ff5555", "no data": "#ff5555"}
_UNITS = {"m": ("mm", 1e3), "rad": ("rad", 1.0)}
_LEAST_TREND_S, _LEAST_SPAN_BPM = 60, 10
_POINTS = 1000  # Across a waveform.


class PersonRow(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.card = Card()
        self.waves = [
            Wave("breath", "breath", "Breathing", WAVE_S, COLOURS["breath_rate_bpm"]),
            Wave("heart", "beat", "Heartbeat", 10, COLOURS["heart_rate_bpm"]),
        ]
        self.trends = [Trend(key) for key in RATES]
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        grid.addWidget(self.card, 0, 0, 2, 1)
        for row, plots in enumerate(zip(self.waves, self.trends, strict=True)):
            for column, (plot, stretch) in enumerate(zip(plots, (3, 2), strict=True), 1):
                grid.addWidget(plot, row, column)
                grid.setColumnStretch(column, stretch)

    def present(self, person: PersonView, view: View) -> None:
        self.card.present(person, len(view.people) < 2)
        for plot in *self.waves, *self.trends:
            plot.present(person, view)


class Card(QtWidgets.QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedWidth(270)
        self.setStyleSheet(f"background: {CARD}; border-radius: 6px")
        self.who, self.state = label(), label()
        self.reason, self.hrv = label(13, WARNING, wraps=True), label(12, FAINT)
        self.numbers = {key: label() for key in RATES}
        for number in self.numbers.values():  # Its width must not move its neighbour.
            number.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)
        self.units = {key: label(12, FAINT) for key in RATES}
        column, self._rates = QtWidgets.QVBoxLayout(self), QtWidgets.QHBoxLayout()
        column.setSpacing(2)
        column.addWidget(self.who)
        column.addWidget(self.state)
        column.addLayout(self._rates)
        for key in RATES:
            pair = QtWidgets.QVBoxLayout()
            pair.addWidget(self.numbers[key])
            pair.addWidget(self.units[key])
            self._rates.addLayout(pair, 1)
        column.addWidget(self.reason)
        column.addWidget(self.hrv)
        column.addStretch(100)

    def present(self, person: PersonView, is_alone: bool) -> None:
        """One person's rates can be read from where that person sits."""
        box = QtWidgets.QBoxLayout
        self._rates.setDirection(box.TopToBottom if is_alone else box.LeftToRight)
        self.who.setText(person.name + (f" at {person.place}" if person.place else ""))
        restyle(self.who, 15, subject_colour(person.reading["subject"]))
        self.state.setText(person.state)
        restyle(self.state, 20, _STATE_COLOURS.get(person.state, FAINT))
        for key, unit in RATES.items():
            truth = f"true_{key}"
            restyle(self.numbers[key], 80 if is_alone else 38, COLOURS[key])
            self.numbers[key].setText(person.number(key).replace("-", "\N{EM DASH}"))
            self.units[key].setText(
                unit + (f"\ntruth {person.number(truth)}" if truth in person.reading else "")
            )
        for line, text in (self.reason, person.reading["reason"]), (self.hrv, person.hrv):
            line.setText(text or "")
            line.setVisible(bool(text))


class Wave(Plot):
    def __init__(self, part: str, event: str, title: str, span_s: float, colour: str) -> None:
        super().__init__(title)
        self._part, self._event, self._title, self._span_s = part, event, title, span_s
        self.curve, self.marks = self.line(colour), self.dots(INK)

    def present(self, person: PersonView, view: View) -> None:
        start = view.t - 1 - self._span_s  # A waveform ends a second before its reading.
        pieces = [r for r in person.past["waveform"] if r[self._part] and r["t"] > start - 1]
        x = y = events = heights = np.empty(0)
        title = f"{self._title}: no waveform"
        if pieces:
            unit, scale = _UNITS.get(pieces[-1]["unit"], ("no scale", 1.0))
            x, y = _joined(pieces, self._part, self._span_s)
            y = scale * y
            events = np.array([record["t"] for record in person.past[self._event]], float)
            heights = np.interp(events, x, y, np.nan, np.nan)
            title = f"{self._title} ({unit}), \N{BLACK CIRCLE} {self._event}s"
        draw(self.curve, x, y)
        self.marks.setData(events[np.isfinite(heights)], heights[np.isfinite(heights)])
        self.getAxis("left").setStyle(showValues=bool(pieces) and pieces[-1]["unit"] in _UNITS)
        self.setXRange(max(start, 0), max(start, 0) + self._span_s, padding=0)
        self.name_as(title)


class Trend(Plot):
    def __init__(self, key: str) -> None:
        super().__init__(f"Trend, {RATES[key]}")
        self._key = key
        self.markers = self.line(WARNING, style=QtCore.Qt.DotLine)
        self.curve, self.points = self.line(COLOURS[key]), self.dots(COLOURS[key], 2)

    def present(self, person: PersonView, view: View) -> None:
        x, y = series(person.past["reading"], self._key)
        draw(self.curve, x, y)
        is_known = np.isfinite(y)
        self.points.setData(x[is_known], y[is_known])  # A line would hide a lone second.
        low, high = (np.nanmin(y), np.nanmax(y)) if is_known.any() else (0, 0)
        margin = max(_LEAST_SPAN_BPM - (high - low), 0) / 2 + 1
        low, high = low - margin, high + margin
        times = [marker["t"] for marker in view.past["marker"]]
        draw(self.markers, np.repeat(times, 3), np.tile([low, high, np.nan], len(times)))
        self.getAxis("left").setStyle(showValues=bool(is_known.any()))
        self.setYRange(low, high, padding=0)
        self.setXRange(max(view.t - TREND_S, 0), max(view.t, _LEAST_TREND_S), padding=0.01)


def _joined(pieces: list[Record], part: str, span_s: float) -> tuple[Real, Real]:
    """The latest pieces that have one unit, thinned out, with a NaN at each break."""
    same = list(takewhile(lambda piece: piece["unit"] == pieces[-1]["unit"], reversed(pieces)))
    times, values, end = [], [], None
    for piece in reversed(same):
        rate_hz, samples = piece["rate_hz"], piece[part]
        if end is not None and abs(piece["t"] - end) > 1.5 / rate_hz:
            times.append(np.array([min(end, piece["t"])]))
            values.append(np.array([np.nan]))
        step = max(1, int(span_s * rate_hz / _POINTS))
        times.append(piece["t"] + np.arange(0, len(samples), step) / rate_hz)
        values.append(np.array(samples[::step], float))
        end = piece["t"] + len(samples) / rate_hz
    return np.concatenate(times), np.concatenate(values)
