"""Qt ends its program when the display goes, and does not ask the flowgraph."""

import sys

from live import assert_goes_off, emulated
from radio_flowgraphs.flowgraph_support import running
from screens.screen_support import eventually, xvfb

PROGRAM = """
import sys
from gnuradio import blocks, gr, vitals
from PyQt5.QtWidgets import QApplication
application, graph = QApplication([]), gr.top_block()
source = vitals.radio_source(sys.argv[1], 1e6, 2.45e9, 1e5)
graph.connect(source, blocks.null_sink(8))
graph.start()
application.exec()
"""


def test_a_lost_display_switches_the_transmitter_off(tmp_path):
    with (
        xvfb() as desktop,
        emulated("ad936x", tmp_path, speed=1) as radio,
        running(sys.executable, "-c", PROGRAM, radio.address, env=desktop.env) as process,
    ):
        eventually(lambda: radio.state()["transmitting"])

        desktop.server.terminate()

        assert process.wait() == 1
        assert_goes_off(radio)
