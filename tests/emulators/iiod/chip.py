"""The AD936x's settings, with its ranges, steps and side effects. Bad values raise ValueError."""

import math
import re
from dataclasses import dataclass

RX, TX = 0, 1
REFERENCE_HZ = 40e6
TX_GAINS_DB = (-89.75, 0.0)
GAIN_MODES = ("manual", "fast_attack", "slow_attack", "hybrid")
TRACKING = ("quadrature_tracking_en", "rf_dc_offset_tracking_en", "bb_dc_offset_tracking_en")


@dataclass(frozen=True)
class Model:
    name: str
    channels: int
    lo_hz: tuple
    bandwidths_hz: tuple  # The widest, for RX and TX.
    has_locked_ports: bool = False  # By its device tree.


MODELS = {
    "pluto": Model(
        "PlutoSDR (emulated AD9363)", 1, (325_000_000, 3_800_000_000), (20e6, 20e6), True
    ),
    "ad9361": Model("FMCOMMS2 (emulated AD9361)", 2, (70_000_000, 6_000_000_000), (56e6, 40e6)),
}


def within(value, limits):
    if not limits[0] <= value <= limits[1]:
        raise ValueError(f"{value} is outside {limits}")
    return value


def among(value, choices):
    if value not in choices:
        raise ValueError(f"{value} is not one of {choices}")
    return value


def _synthesised(hz, lowest_vco_hz, modulus):
    """The nearest output of a fractional-N PLL followed by a divider of a power of two."""
    step_hz = REFERENCE_HZ / modulus / 2 ** (math.floor(math.log2(lowest_vco_hz / hz)) + 1)
    return round(round(hz / step_hz) * step_hz, 4)


class Chip:
    def __init__(self, model, rng, has_old_firmware):
        self.model, self.has_old_firmware = model, has_old_firmware
        self._rng = rng
        self.lo_hz = [2.4e9, 2.45e9]
        self.powerdown = [0, 0]
        self.bandwidth_hz = [18_000_000, 18_000_000]
        self.gain_db = [[71.0] * model.channels, [-10.0] * model.channels]
        self.gain_modes = ["slow_attack"] * model.channels
        self.tracking = dict.fromkeys(TRACKING, 1)
        self.rate = 30.72e6
        self.fir_taps = self.fir_factor = self.fir_enabled = 0
        self.calib_mode = "auto"
        self.rx_gain_writes = self.tx_calibrations = self.lo_writes = self.fastlock_recalls = 0
        self._calibrated_hz = self.lo_hz[TX]
        self.gain_table_hz = self.lo_hz[RX]  # Where the receiver's gain table was chosen.
        self._scramble()

    def move_lo(self, side, hz):
        """A fastlock recall does no more than this."""
        self._change(self.lo_hz, side, _synthesised(within(hz, self.model.lo_hz), 6e9, 8388593))

    def set_lo(self, side, hz):
        self.move_lo(side, hz)
        if side == RX:
            self.gain_table_hz = hz
        low, high = self.rx_gains_db()
        self.gain_db[RX][:] = [min(max(gain, low), high) for gain in self.gain_db[RX]]
        is_automatic = self.calib_mode not in ("manual", "manual_tx_quad")
        if side == TX and is_automatic and abs(hz - self._calibrated_hz) > 100e6:
            self._calibrated_hz = hz
            self.tx_calibrations += 1

    def set_powerdown(self, side, is_down):
        self._change(self.powerdown, side, is_down)

    def bandwidths_hz(self, side):
        return 200_000, int(self.model.bandwidths_hz[side])

    def set_bandwidth(self, side, hz):
        self.bandwidth_hz[side] = within(hz, self.bandwidths_hz(side))

    def rx_gains_db(self):
        if self.gain_table_hz <= 1.3e9:
            return -1, 73
        return (-3, 71) if self.gain_table_hz <= 4e9 else (-10, 62)

    def set_rx_gain(self, channel, gain_db):
        self.rx_gain_writes += 1
        if self.gain_modes[channel] == "manual":
            self.step_rx_gain(channel, within(gain_db, self.rx_gains_db()))

    def step_rx_gain(self, channel, gain_db):
        low, high = self.rx_gains_db()
        self._change(self.gain_db[RX], channel, float(int(min(max(gain_db, low), high))))

    def set_tx_gain(self, channel, gain_db):
        self._change(self.gain_db[TX], channel, int(within(gain_db, TX_GAINS_DB) * 4) / 4)

    def rates(self):
        """The converter runs at 25 MHz or more, so low rates need the FIR's decimation."""
        return 25_000_000 // (12 * (self.fir_factor if self.fir_enabled else 1)), 61_440_000

    def set_rate(self, rate):
        rate = _synthesised(12 * within(rate, self.rates()), 715e6, 2088960) / 12
        if rate != self.rate:
            self.rate = rate
            self._scramble()

    def load_fir(self, text):
        factor = re.search(r"DEC ([124])", text)
        if not factor:
            raise ValueError("the filter states no decimation")
        self.fir_taps = within(len(re.findall(r"^ *-?\d", text, re.MULTILINE)), (16, 128))
        self.fir_factor = int(factor[1])

    def enable_fir(self, is_on):
        if not (self.fir_taps if is_on else self.rate >= 25_000_000 // 12):
            raise ValueError("no filter is loaded, or this rate needs it")
        self.fir_enabled = is_on

    def path_rates(self):
        """The clocks from the baseband PLL down to the sample rate."""
        after_fir = self.rate * (self.fir_factor if self.fir_enabled else 1)
        converter = after_fir * (12 if after_fir < 25e6 else 4)
        pll = converter * 2 ** math.ceil(math.log2(715e6 / converter))
        return [int(hz) for hz in (pll, converter, 4 * after_fir, 2 * after_fir, after_fir)] + [
            int(self.rate)
        ]

    def _change(self, values, index, value):
        if values[index] != value:
            values[index] = value
            self._scramble()

    def _scramble(self):
        """Both channels share each LO, so they share the new phase between TX and RX."""
        self.phase_rad = self._rng.uniform(0, 2 * math.pi)
