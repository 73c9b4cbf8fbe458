"""The dashboard: a Qt widget that keeps showing a LiveState."""

from typing import Any

from ..core.findings import Cause, Finding
from ..physiology.decision import verdict_on
from .dashboard_aim import AimPanel
from .dashboard_person import PersonRow
from .dashboard_plots import BACKGROUND, FAINT, WARNING, QtCore, QtWidgets, label
from .live_state import NOTICE, LiveState, PersonView, View

_LOOK_MS = 100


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
