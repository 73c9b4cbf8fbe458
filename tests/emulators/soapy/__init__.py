"""An emulated radio behind the real SoapySDR library, with a person in front of it.

The radio is a driver plugin, which shares no code with the product. It lives in whichever
process opens `args` under `env`, and a test watches and disturbs it through a shared file.

    Tuning        70 MHz to 6 GHz, in steps of 1.2 Hz at 2.45 GHz
    Sample rate   80 MHz over a whole number, 200 kS/s to 20 MS/s, one for both directions
    Gain          TX 0 to 89.75 dB by 0.25; RX 0 to 76 dB by 1, ignored while the AGC is on
    On opening    TX gain 79.75 dB, AGC and DC tracking on
    Levels        A half-scale tone at TX gain 49.75 dB and RX gain 38 dB gives an echo of
                  0.008, which is 78 dB over the noise in 1 Hz, and a reference of 0.25
    Streams       CF32 with an MTU of 16320. The TX FIFO holds 131072 samples, and the RX queue
                  16 MTUs, of which the newest one or two cannot be read yet

A profile adds the rules of one real driver, which its file in drivers/ lists. Gains and levels
stay as above. The B210, bladeRF and LimeSDR also receive CS16, each with its own full scale.

Above speed 1 the clock stops for a reader who is 4 MTUs behind or for an empty TX FIFO. It
runs on once that has blocked the other stream for 1 s, or for 50 ms if the late stream has not
been used since its activation.
"""

import tempfile
import time
from pathlib import Path

from . import plugin
from .panel import Panel

# In the order of room::wiring.
_RX2 = ("reference", "antenna", "none")

# In the order of device.cc.
_PROFILES = ("generic", "b210", "bladerf", "lime", "pluto")

_FLAGS = ("transmitting", "ever_transmitted", "agc", "dc_tracking", "iq_tracking")
_COUNTS = ("opens", "rx_gain_writes", "overflows", "underflows", "clipped")
_COUNTS += ("clock_resets", "muted_calibrations", "clamped_bandwidths")
_NUMBERS = ("rx_lo_hz", "tx_lo_hz", "samp_rate", "max_tx_gain_db", "cancellation_db", "time_s")
_NUMBERS += ("tx_queue_s",)
_GAINS = ("rx_gain_db0", "rx_gain_db1", "tx_gain_db0", "tx_gain_db1")
_INTERNAL = ("cuts", "cuts_at_opening", "cut_until_s", "lost_s", "slips", "wall_s")


class EmulatedSoapy:
    """One radio. It can be pickled, to control it from the process that has it open.

    leakage_db is the static path from TX1 to RX1, over the person's echo. tx2_path_db is the
    path from TX2 to RX1, over that first leakage. The outside tone takes TX1's paths, at the
    level of a half-scale tone at TX gain 49.75 dB. A half-duplex radio receives nothing while
    its transmitter is active. second_person is (range_m, heart_bpm, breath_bpm). The leakage
    and the reference have no delay.
    """

    def __init__(
        self,
        tmp_path,
        duplex="full",
        n_rx=1,
        n_tx=1,
        heart_bpm=72,
        breath_bpm=15,
        person=True,
        leakage_db=30,
        speed=1.0,
        rx2="reference",
        tx2_path_db=0,
        timestamps=False,
        outside_tone_hz=None,
        seed=0,
        range_m=0.8,
        second_person=None,
        profile="generic",
    ):
        if duplex not in ("full", "half", "rx_only"):
            raise ValueError(f"duplex must be full, half or rx_only, got {duplex!r}")
        if rx2 not in _RX2:
            raise ValueError(f"rx2 must be one of {_RX2}, got {rx2!r}")
        if n_rx not in (1, 2) or n_tx not in (0, 1, 2):
            raise ValueError(f"n_rx must be 1 or 2 and n_tx 0 to 2, got {n_rx} and {n_tx}")
        if min(heart_bpm, breath_bpm, speed) <= 0:
            raise ValueError("heart_bpm, breath_bpm and speed must be positive")
        options = {
            "half_duplex": duplex == "half",
            "n_rx": n_rx,
            "n_tx": 0 if duplex == "rx_only" else n_tx,
            "leakage_db": leakage_db,
            "speed": speed,
            "rx2": _RX2.index(rx2),
            "tx2_over_echo_db": leakage_db + tx2_path_db,
            "timestamps": timestamps or profile in ("b210", "bladerf", "lime"),
            "profile": _PROFILES.index(profile),
            "outside_tone_hz": outside_tone_hz or 0,
            "seed": seed,
        }
        for k, each in enumerate([person and (range_m, heart_bpm, breath_bpm), second_person]):
            names = f"range_m{k}", f"heart_bpm{k}", f"breath_bpm{k}"
            options |= zip(names, each or (0, 0, 0), strict=True)
        zeros = dict.fromkeys(_FLAGS + _COUNTS + _NUMBERS + _GAINS + _INTERNAL, 0)
        folder = Path(tempfile.mkdtemp(prefix="soapy", dir=tmp_path)).resolve()
        self._panel = Panel(folder / "panel", options | zeros)
        self.args = f"driver=emulated,panel={self._panel.path}"
        self.env = plugin.environment()

    def state(self):
        """The radio as its client last left it; all zero before the first opening.

        transmitting: cleared only by deactivateStream or a cut.
        max_tx_gain_db: the highest gain of a channel while it was in an active stream.
        agc, dc_tracking, iq_tracking: on in any channel of the latest RX stream.
        cancellation_db: over the latest 262144 samples sent without a change of settings.
        clock_resets, muted_calibrations, clamped_bandwidths: see drivers/lime.h.
        clipped: a count of received samples. time_s: the person's clock.
        """
        values = self._panel.read()
        state = {name: values[name] for name in _NUMBERS}
        state |= {name: bool(values[name]) for name in _FLAGS}
        state |= {name: int(values[name]) for name in _COUNTS}
        for side in ("rx", "tx"):
            channels = range(int(values[f"n_{side}"]))
            state[f"{side}_gain_db"] = [values[f"{side}_gain_db{k}"] for k in channels]
        state["transmitting"] &= values["cuts"] == values["cuts_at_opening"]
        return state

    def cut(self, seconds):
        """Unplug the radio for this much wall time. Handles opened before stay dead."""
        self._panel.set("cut_until_s", time.monotonic() + seconds)
        self._panel.add("cuts", 1)

    def refuse_others(self, seconds):
        """Refuse every new opening for this long, as with a USB radio that is in use."""
        self._panel.set("cut_until_s", time.monotonic() + seconds)

    def overflow(self, seconds):
        """Lose the next seconds of samples: one OVERFLOW, then nothing until they have passed."""
        self._panel.add("lost_s", seconds)

    def underflow(self):
        """Delay the transmitted samples by 137 of silence, and report it."""
        self._panel.add("slips", 1)

    def set_leakage_db(self, leakage_db):
        """Change TX1's leakage. TX2's path stays, so a cancellation is upset."""
        self._panel.set("leakage_db", leakage_db)
