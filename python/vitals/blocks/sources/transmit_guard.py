"""Guards a transmitter that other modules' blocks drive."""

import atexit
import os
import signal
import threading

from ...core.errors import InputError, log
from ...radios.address import is_simulated, open_radio
from ...radios.guardian.handover import taking_over
from ...radios.guardian.link import STILL_ON, Guardian
from ...radios.radio import RadioError
from ..base import on_dead_sink

_POLL_S = 0.05
_MUTE_S = 3.0


class TransmitGuard:
    """Switches a radio off however the program ends. Make it before the radio's own blocks.

    Those cannot be told of a gap. So after Ctrl-Z, or when a sink fails, it keeps the cause in
    error, and ends the program with SIGTERM.
    """

    def __init__(self, radio: str) -> None:
        if is_simulated(radio):
            raise InputError("a simulated radio needs no guard; name ad936x:URI or soapy:ARGS")
        self.error: Exception | None = None
        self._is_ending = threading.Event()
        with taking_over(radio):
            open_radio(radio).close()
            # Their constructors hold Python up for as long as they take to set a radio up.
            self._guardian = Guardian(radio, strict=False)
        on_dead_sink.add(self._on_dead_sink)
        atexit.register(self.switch_off)
        threading.Thread(target=self._watch, name="transmit guard", daemon=True).start()

    def switch_off(self) -> None:
        """Returns once it is off, or else sets error. The program's end does this too."""
        self._is_ending.set()
        on_dead_sink.discard(self._on_dead_sink)
        atexit.unregister(self.switch_off)
        if not self._guardian.switch_off(_MUTE_S):
            self.error = RadioError(STILL_ON)
            log.error("%s", self.error)

    def _on_dead_sink(self) -> None:
        self._end("a sink has failed, so the transmitter is switched off")

    def _watch(self) -> None:
        while not self._is_ending.wait(_POLL_S):
            if cause := self._guardian.lapse:
                self._end(cause)

    def _end(self, cause: str) -> None:
        if not self._is_ending.is_set():
            self._is_ending.set()
            self._guardian.switch_off()
            self.error = RadioError(cause)
            log.error("%s; ending the program", cause)
            os.kill(os.getpid(), signal.SIGTERM)
