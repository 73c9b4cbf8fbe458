"""The dashboard: a Qt widget that keeps showing a LiveState."""

from typing import Any

import numpy as np

from ...core.findings import Cause, Finding
from ...core.records import Record
from ...physiology.decision import verdict_on
from ...radios.levels import LEAST_HEADROOM_DB, MOST_HEADROOM_DB
from .dashboard_person import PersonRow
from .dashboard_plots import (
    BACKGROUND,
    FAINT,
    INK,
    WARNING,
    Plot,
    QtCore,
    QtWidgets,
    draw,
    label,
    pg,
    restyle,
    series,
    subject_colour,
)
from .live_state import MAP_S, NOTICE, LiveState, PersonView, View

_WEAK_DB = 40  # In simulation, heart rates start to go missing below this.
_MAP_DEPTH_DB, _LEAST_MAP_S = 40, 30

_LOOK_MS = 100


class AimPanel(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.arc, self.places = Arc(), Places()
        self.quality, self.headroom = label(wraps=True), label(wraps=True)
        column = QtWidgets.QVBoxLayout(self)
        column.setContentsMargins(12, 0, 0, 0)
        for widget, stretch in (self.arc, 1), (self.quality, 0), (self.headroom, 0):
            column.addWidget(widget, stretch)
        column.addWidget(self.places, 1)

    def present(self, view: View) -> None:
        aims = view.past["aim"]
        aim = aims[-1] if aims and aims[-1]["t"] >= view.t and not view.trouble else {}
        self.arc.present(aim)
        self.places.present(view)
        is_anyone = any(person.reading["subject"] is not None for person in view.people)
        lines = _quality(aim, is_anyone), _headroom(aim)
        for line, (text, advice) in zip((self.quality, self.headroom), lines, strict=True):
            line.setText(text + (f": {advice}" if advice else ""))
            restyle(line, 13, WARNING if advice else INK)


class Arc(Plot):
    def __init__(self) -> None:
        super().__init__("")
        self.setAspectLocked()
        for side, name in ("bottom", "I"), ("left", "Q"):
            self.getAxis(side).setStyle(showValues=False, tickLength=0)
            self.getAxis(side).enableAutoSIPrefix(False)
            self.setLabel(side, name, color=FAINT)
        self.getAxis("left").setWidth(20)
        self.circle = self.line(FAINT, style=QtCore.Qt.DashLine)
        self.points, self.centre = self.dots("#7ee787", 4), self.dots(WARNING, 14, "+")

    def present(self, aim: Record) -> None:
        points = np.array(aim.get("i", []), float) + 1j * np.array(aim.get("q", []), float)
        centres = circle = np.empty(0, complex)
        title = (
            "I/Q: too little movement for an arc"
            if len(points)
            else "I/Q: waiting for a steady signal"
        )
        if aim.get("radius"):
            centres = np.array([complex(aim["centre_i"], aim["centre_q"])])
            circle = centres + aim["radius"] * np.exp(2j * np.pi * np.linspace(0, 1, 91))
            title = "I/Q of the strongest mover, + fitted centre"
        self.points.setData(points.real, points.imag)
        self.centre.setData(centres.real, centres.imag)
        draw(self.circle, circle.real, circle.imag)
        self.name_as(title)


class Places(Plot):
    """Range or angle against time, with a line for each person."""

    def __init__(self) -> None:
        super().__init__("")
        self.image = pg.ImageItem(axisOrder="col-major")
        self.image.setLookupTable(pg.colormap.get("inferno").getLookupTable(0, 0.8))
        self.addItem(self.image)
        self.tracks: list[Any] = []

    def present(self, view: View) -> None:
        maps = [aim for aim in view.past["aim"] if aim["levels_db"]]
        self.setVisible(bool(maps) or "n_antennas" in view.settings)
        self.image.setVisible(bool(maps))
        if maps:
            self.name_as("Range (m): movement is bright, people dashed")
            self._shade(maps)
        else:
            self.name_as("Angle (deg): 0 is straight ahead")
            self.setYRange(-90, 90, padding=0.03)
        self._track(view, "range_m" if maps else "angle_deg")
        self.setXRange(max(view.t - MAP_S, 0), max(view.t, _LEAST_MAP_S), padding=0)

    def _shade(self, maps: list[Record]) -> None:
        first_t, last = maps[0]["t"], maps[-1]
        known = np.array([aim["levels_db"] for aim in maps], float)
        low = max(np.median(known.min(axis=1)), known.max() - 1.5 * _MAP_DEPTH_DB)
        levels = np.full((round(last["t"] - first_t) + 1, known.shape[1]), low)
        levels[[round(aim["t"] - first_t) for aim in maps]] = known
        self.image.setImage(levels, levels=(low, max(known.max(), low + _MAP_DEPTH_DB)))
        step_m = last["range_step_m"]
        near_m, depth_m = last["first_range_m"] - step_m / 2, step_m * known.shape[1]
        self.image.setRect(QtCore.QRectF(first_t - 1, near_m, len(levels), depth_m))
        self.setYRange(near_m, near_m + depth_m, padding=0)

    def _track(self, view: View, key: str) -> None:
        readings = [r for r in view.past["reading"] if r["t"] > view.t - MAP_S]
        subjects = sorted({r["subject"] for r in readings if r.get(key) is not None} - {None})
        while len(self.tracks) < len(subjects):
            self.tracks.append(self.line(INK))
        for track in self.tracks[len(subjects) :]:
            track.setData([], [])
        for track, subject in zip(self.tracks, subjects, strict=False):
            track.setPen(subject_colour(subject), width=1.5, style=QtCore.Qt.DashLine)
            draw(track, *series([r for r in readings if r["subject"] == subject], key))


def _quality(aim: Record, is_anyone: bool) -> tuple[str, str]:
    """The figure, and advice if it calls for any."""
    if (snr_db := aim.get("snr_db")) is None:
        return "Signal \N{EM DASH}", ""
    is_weak = is_anyone and snr_db < _WEAK_DB
    advice = "weak for a heart rate; aim at the chest, or move closer" if is_weak else ""
    return f"Signal {round(snr_db)} dB over the noise", advice


def _headroom(aim: Record) -> tuple[str, str]:
    if (headroom_db := aim.get("headroom_db")) is None:
        return "Headroom \N{EM DASH}" + (" (only from a live radio)" if aim else ""), ""
    advice = ""
    if headroom_db < LEAST_HEADROOM_DB:
        advice = "near clipping; lower the gain, or part the antennas"
    elif headroom_db >= MOST_HEADROOM_DB:
        advice = "raise the receiver's gain"
    return f"Headroom {round(headroom_db)} dB", advice


class Dashboard(QtWidgets.QFrame):
    def __init__(self, state: LiveState) -> None:
        super().__init__()
        self._state = state
        self._shown: View | None = None
        self.setStyleSheet(f"QFrame {{background: {BACKGROUND}}}")
        self.rows: list[PersonRow] = []
        self.aim, self.status, notice = AimPanel(), label(12, WARNING), label(12, FAINT)
        self.clock = label(12, FAINT)
        self.status.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Fixed)
        notice.setText(NOTICE)

        people, scroller = QtWidgets.QFrame(), QtWidgets.QScrollArea()
        self._people = QtWidgets.QVBoxLayout(people)
        self._people.setContentsMargins(0, 0, 0, 0)
        scroller.setWidget(people)
        scroller.setWidgetResizable(True)
        scroller.setFrameShape(QtWidgets.QFrame.NoFrame)
        scroller.setMinimumSize(660, 400)
        self.aim.setMinimumWidth(345)
        top, bottom = QtWidgets.QHBoxLayout(), QtWidgets.QHBoxLayout()
        top.addWidget(scroller, 3)
        top.addWidget(self.aim, 1)
        for widget, stretch in (self.clock, 0), (self.status, 1), (notice, 0):
            bottom.addWidget(widget, stretch)
        whole = QtWidgets.QVBoxLayout(self)
        whole.addLayout(top, 1)
        whole.addLayout(bottom)

        self._timer = QtCore.QTimer(self, timeout=self.refresh)
        self._timer.start(_LOOK_MS)
        self.refresh()

    def showEvent(self, event: Any) -> None:
        """GRC's window scrolls, and starts too small to show much."""
        window = self.window()
        if not event.spontaneous() and window.width() <= self.minimumSizeHint().width():
            wanted = window.size().expandedTo(QtCore.QSize(1280, 700))
            window.resize(wanted.boundedTo(self.screen().availableSize()))

    def refresh(self) -> None:
        if (view := self._state.view()) is self._shown:
            return
        self._shown = view
        blank = verdict_on(0, Finding(Cause.TOO_SHORT, words=view.trouble)).record()
        people = view.people or (PersonView(blank, view.past),)
        while len(self.rows) < len(people):
            self.rows.append(PersonRow())
            self._people.addWidget(self.rows[-1], 1)
        for index, row in enumerate(self.rows):
            row.setVisible(index < len(people))
        for row, person in zip(self.rows, people, strict=False):
            row.present(person, view)
        self.aim.setHidden(view.settings.get("sensor") == "camera")
        self.aim.present(view)
        self.clock.setText(f"{view.clock}   The time axes are in seconds.  ")
        self.status.setText(_status(view))


def _status(view: View) -> str:
    if view.people and not view.past["aim"] and view.settings.get("sensor") != "camera":
        return "For the waveforms and the arc, turn on Waveforms in the radar block."
    if markers := view.past["marker"]:
        return f"Marker at {markers[-1]['t']:.0f} s: {' '.join(markers[-1]['label'].split())}"
    return ""
