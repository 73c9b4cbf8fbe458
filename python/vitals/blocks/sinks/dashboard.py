"""Shows records in a Qt flowgraph."""

from ...core.errors import InputError
from ...outputs.screens.live_state import LiveState
from .records import RecordConsumer


class dashboard_sink(RecordConsumer):
    """Make it in Qt's thread, and put its widget in a layout."""

    def __init__(self) -> None:
        from ...outputs.screens.dashboard import Dashboard
        from ...outputs.screens.dashboard_plots import QtWidgets

        if not QtWidgets.QApplication.instance():
            raise InputError(
                "the dashboard needs a QApplication; in GRC, set Generate Options to QT GUI"
            )
        self._state = LiveState()
        super().__init__(self._state.add)
        self.widget = Dashboard(self._state)

    def stop(self) -> bool:
        super().stop()
        self._state.close()
        return True
