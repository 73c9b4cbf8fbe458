"""Shows each line's records on a dashboard, and answers with what its widgets then hold.

It is a program because Qt ends its process along with the X server.
"""

import json
import sys

import numpy as np
from gnuradio.vitals.outputs.screens.dashboard import Dashboard
from gnuradio.vitals.outputs.screens.dashboard_plots import QtWidgets
from gnuradio.vitals.outputs.screens.live_state import LiveState


def data(item):
    return [[] if x is None else np.asarray(x).tolist() for x in item.getData()]


def texts(widget):
    return [x.text() for x in widget.findChildren(QtWidgets.QLabel) if x.isVisible() and x.text()]


def described(dashboard):
    aim, image = dashboard.aim, dashboard.aim.places.image
    people = [
        {
            "card": texts(row.card),
            "breath": data(row.waves[0].curve),
            "heart": data(row.waves[1].curve),
            "beats": data(row.waves[1].marks),
            "trend": data(row.trends[1].curve),
        }
        for row in dashboard.rows
        if row.isVisible()
    ]
    brightest = None
    if image.isVisible():
        brightest = image.mapToParent(0, image.image[-1].argmax() + 0.5).y()
    return {
        "people": people,
        "aim": texts(aim),
        "centre": data(aim.arc.centre),
        "brightest_m": brightest,
        "tracks": [data(track)[1] for track in aim.places.tracks if track.isVisible()],
        "status": dashboard.status.text(),
    }


def main():
    application, now = QtWidgets.QApplication([]), 0.0
    state = LiveState(lambda: now)
    dashboard = Dashboard(state)
    dashboard.resize(1280, 700)
    dashboard.show()
    for line in sys.stdin:
        records, silence_s = json.loads(line)
        for record in records:
            state.add(record)
        now += silence_s
        dashboard.refresh()
        application.processEvents()
        dashboard.grab()
        print(json.dumps(described(dashboard)), flush=True)


if __name__ == "__main__":
    main()
