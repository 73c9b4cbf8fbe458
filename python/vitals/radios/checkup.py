"""Measures whether a radio, as it is wired and placed, can see a person."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.signal import welch

from .._native import kernel
from ..core.arrays import Complex
from ..core.records import Record, check_record
from ..core.units import radians_per_metre
from .levels import LEAST_HEADROOM_DB, MOST_HEADROOM_DB, is_clipped, peak_dbfs
from .radio import BUFFER_S, Overflow
from .transceiver import Transceiver

LISTEN_S = 8.0  # Two breaths.
CHANNEL_RATE = 200

_NOISE_BAND_HZ = 15, 40
_CLOSE_BAND_HZ = 5, 9  # The nearest to the tone that a chest leaves almost empty.
_BEAT_BANDWIDTH_HZ = 10
_FOR_HEART_UM, _FOR_BREATH_UM = 20, 200
_MOST_CLOSE_UM = 60  # About a whole heartbeat, of which only the harmonics lie in that band.
_PHASE_OVER_AMPLITUDE = 4  # In power. Thermal noise has as much of one as of the other.
_USUAL_BREATH_RMS_M = 1.7e-3
_HEARD_DB = 30
_MOST_LEAKAGE_DB = 50
_SPARE_DB = 3
_SAFE_HEADROOM_DB = 20  # An echo grows if the person leans forward.
_MOST_RAISE_DB = 20  # Over the default TX gain. More may need a licence.


class _Heard(NamedTuple):
    channel: Complex  # The longest unbroken stretch.
    peak_dbfs: float
    is_clipped: bool
    n_overflows: int
    samples_per_s: float


class Checkup:
    """Of a transceiver that has been started.

    better is its set-up, with the changes that the checks have found and that need no wiring.
    """

    def __init__(self, transceiver: Transceiver) -> None:
        self._transceiver, self.better = transceiver, transceiver.setup
        tuning = transceiver.samp_rate, transceiver.if_freq, CHANNEL_RATE
        self._ddcs = [kernel.ddc(*tuning) for _ in range(1 + (self.better.rx2 == "reference"))]
        self._so_far: list[Complex] = []

    def checks(self) -> Iterator[Record]:
        settings = self._transceiver.settings
        known = [f"{key} {x:.10g}" for key, x in settings.items() if isinstance(x, float)]
        known += [f"{key} {settings[key]}" for key in ("rx_port", "tx_port") if settings[key]]
        yield check_record("settings", "ok", f"{settings['hardware']}: {', '.join(known)}")
        if cancellation := settings["cancellation"]:
            depth_db = cancellation["depth_db"]
            advice = "keep still while it starts; weak leakage needs no cancelling"
            yield _judged("cancellation", depth_db >= 20, f"{depth_db:.0f} dB", advice, "warning")
        heard = self._listen()
        yield self._throughput(heard)
        yield self._headroom(heard)
        if len(heard.channel) > CHANNEL_RATE and not heard.is_clipped:
            yield from self._signal(heard.channel)

    def channel(self) -> Iterator[Complex]:
        """What checks() heard, and then what comes, without end. It is NaN where it is spoilt."""
        yield from self._so_far
        while True:
            samples, slow = self._read()
            yield slow if samples is None or not is_clipped(samples) else slow * np.nan

    def _read(self) -> tuple[Complex | None, Complex]:
        """The radio's samples, or None if some were lost; and the same at CHANNEL_RATE."""
        try:
            samples = self._transceiver.radio.read()
        except Overflow:
            for ddc in self._ddcs:
                ddc.reset()
            return None, np.full(round(BUFFER_S * CHANNEL_RATE), np.nan, np.complex64)
        finally:
            self._transceiver.check_tone()
        slow, *reference = (ddc.process(samples[:, i]) for i, ddc in enumerate(self._ddcs))
        return samples, slow * np.exp(-1j * np.angle(reference[0])) if reference else slow

    def _listen(self) -> _Heard:
        runs: list[list[Complex]] = [[np.empty(0, np.complex64)]]
        peaks, clipped, count, started = [-math.inf], False, 0, time.monotonic()
        wanted = LISTEN_S * self._transceiver.samp_rate
        while count < wanted and time.monotonic() - started < 2 * LISTEN_S:
            samples, slow = self._read()
            self._so_far.append(slow)
            if samples is None:
                runs.append(runs[0][:1])
                continue
            count += len(samples)
            peaks.append(peak_dbfs(samples).max())
            clipped |= is_clipped(samples)
            runs[-1].append(slow)
        samples_per_s = count / (time.monotonic() - started)
        channel = max(map(np.concatenate, runs), key=len)
        return _Heard(channel, max(peaks), clipped, len(runs) - 1, samples_per_s)

    def _throughput(self, heard: _Heard) -> Record:
        share = heard.samples_per_s / self._transceiver.samp_rate
        return _judged(
            "throughput",
            not heard.n_overflows and (share > 0.95 or not self._transceiver.radio.is_real_time),
            f"{heard.samples_per_s / 1e6:.2f} MS/s, {heard.n_overflows} overflows",
            "lower --rate, plug the radio in without a hub, or close other programs",
        )

    def _headroom(self, heard: _Heard) -> Record:
        headroom_db, is_fixed = -heard.peak_dbfs, self.better.rx_gain_db is not None
        detail = f"{headroom_db:.0f} dB"
        if not heard.is_clipped and LEAST_HEADROOM_DB <= headroom_db < MOST_HEADROOM_DB:
            return check_record("headroom", "ok", detail)
        self.better = replace(self.better, rx_gain_db=None)
        if not heard.is_clipped and headroom_db >= MOST_HEADROOM_DB:
            advice = f"most of the converter is unused; {self._more_gain(headroom_db)}"
            return check_record("headroom", "warning", detail, advice)
        advice = f"lower {self._power}, or {self._for_leakage()}"
        advice = "lower --rx-gain, or leave it out" if is_fixed else advice
        if heard.is_clipped:
            return check_record("headroom", "failed", "the receiver clips", advice)
        return check_record("headroom", "warning", detail, advice)

    def _signal(self, channel: Complex) -> Iterator[Record]:
        hz, density = welch(channel, CHANNEL_RATE, nperseg=CHANNEL_RATE, return_onesided=False)
        in_band = (np.abs(hz) >= _NOISE_BAND_HZ[0]) & (np.abs(hz) <= _NOISE_BAND_HZ[1])
        noise = float(np.median(density[in_band])) + 1e-30  # In 1 Hz.
        if _db(np.mean(np.abs(channel) ** 2) / noise) < _HEARD_DB:
            yield check_record("leakage", "failed", "the tone is not heard", self._for_no_tone())
            return

        static, rad_m = abs(channel.mean()), radians_per_metre(self._transceiver.carrier_hz)
        echo, basis = _echo(channel, noise, rad_m)
        detail = f"the tone is heard at {_db(static**2):.0f} dBFS"
        over_db = _db(static**2 / echo**2) if echo else 0.0
        detail += f", {over_db:.0f} dB over the echo" if echo else ""
        leaks = over_db >= _MOST_LEAKAGE_DB
        yield _judged("leakage", not leaks, detail, self._for_leakage(), "warning")

        um_per_unit = 1e6 / (echo or static) / rad_m
        phase_check = self._phase_noise(channel, um_per_unit)
        yield phase_check

        # Half of the noise lies along the arc, on both sides of the tone.
        floor_um = math.sqrt(noise * _BEAT_BANDWIDTH_HZ) * um_per_unit
        detail = f"{floor_um:.2g} µm" if floor_um < 10 else f"{floor_um:.0f} µm"
        detail += f" rms in {_BEAT_BANDWIDTH_HZ} Hz, {basis}"
        if not echo:
            advice = "nothing moves; sit in front of the antennas, and check their cables"
            yield check_record("noise floor", "warning", detail, advice)
        elif floor_um <= _FOR_HEART_UM:
            yield check_record("noise floor", "ok", detail)
        else:
            # The leakage and its phase noise grow with the power, as the echo does.
            cause = "leakage" if leaks else "phase noise" if phase_check["advice"] else None
            cure = f"cure the {cause} first" if cause else self._more_power(floor_um)
            advice = f"a heartbeat needs {_FOR_HEART_UM} µm or less; sit closer, or {cure}"
            status = "warning" if floor_um < _FOR_BREATH_UM else "failed"
            yield check_record("noise floor", status, detail, advice)

    def _phase_noise(self, channel: Complex, um_per_unit: float) -> Record:
        """An upper bound, because thermal noise and the person turn the phase too."""
        # Each step is seen from the phasor itself, which may turn far, or pass near zero.
        steps = np.diff(channel) * np.exp(-1j * np.angle(channel[1:] + channel[:-1]))
        path, n = np.cumsum(steps.astype(complex)), min(len(steps), 2 * CHANNEL_RATE)
        hz, densities = welch([path.imag, path.real], CHANNEL_RATE, nperseg=n, detrend="linear")
        power, figures, is_good = float(np.mean(np.abs(channel) ** 2)), [], True
        for (low, high), width_hz, most_um in (
            (_CLOSE_BAND_HZ, _CLOSE_BAND_HZ[1] - _CLOSE_BAND_HZ[0], _MOST_CLOSE_UM),
            (_NOISE_BAND_HZ, _BEAT_BANDWIDTH_HZ, _FOR_HEART_UM),
        ):
            phase, amplitude = densities[:, (hz >= low) & (hz <= high)].mean(axis=1)
            figures.append(f"{_db(phase / 2 / power):.0f} dBc/Hz at {low} to {high} Hz")
            is_small = math.sqrt(phase * width_hz) * um_per_unit <= most_um
            is_good &= bool(is_small or phase < _PHASE_OVER_AMPLITUDE * amplitude)
        cure = self._for_leakage()
        if self._transceiver.radio.n_rx > 1 and self.better.rx2 != "reference":
            cure = "wire RX2 for --rx2 reference"
        advice = f"it hides the heartbeat; fix the cables in place, and {cure}"
        return _judged("phase noise", is_good, f"at most {', '.join(figures)}", advice, "warning")

    @property
    def _power(self) -> str:
        return "the generator's level" if self.better.outside_tone else "--tx-gain"

    def _for_no_tone(self) -> str:
        ports = "--rx-port" if self.better.outside_tone else "--rx-port and --tx-port"
        return f"check both antennas, their cables, {ports}, then raise {self._power}"

    def _for_leakage(self) -> str:
        advice = "separate the antennas, or put metal between them"
        can_cancel = self._transceiver.radio.n_tx > 1 and self.better.n_tx == 1
        return advice + ", or wire TX2 for --cancel-leakage" * can_cancel

    def _more_gain(self, headroom_db: float) -> str:
        now_db = self._transceiver.settings["rx_gain_db"]
        most_db = self._transceiver.radio.gain("rx", 0).high
        gain_db = math.floor(min(now_db + headroom_db - _SAFE_HEADROOM_DB, most_db))
        if gain_db <= now_db:
            return self._for_no_tone()
        self.better = replace(self.better, rx_gain_db=float(gain_db))
        return f"raise --rx-gain to {gain_db}"

    def _more_power(self, floor_um: float) -> str:
        now_db, radio = self._transceiver.settings["tx_gain_db"], self._transceiver.radio
        if now_db is None:
            return f"raise {self._power}"
        most_db = radio.gain("tx", 0).high - max(0, radio.quiet_db - _MOST_RAISE_DB)
        needed_db = now_db + 2 * _db(floor_um / _FOR_HEART_UM) + _SPARE_DB
        if (gain_db := min(math.ceil(needed_db), math.floor(most_db))) <= now_db:
            return "use antennas with more gain"
        self.better = replace(self.better, tx_gain_db=float(gain_db), rx_gain_db=None)
        return f"raise --tx-gain to {gain_db}"


def _echo(channel: Complex, noise: float, rad_m: float) -> tuple[float, str]:
    """The moving echo's amplitude, and how it is known."""
    slow = channel[len(channel) % 20 :].reshape(-1, 20).mean(axis=1)
    t = np.arange(len(slow))
    swing = np.std(slow - np.polyval(np.polyfit(t, slow, 1), t))
    if swing**2 < 10 * noise * CHANNEL_RATE / 20 or swing < 1e-4 * abs(channel.mean()):
        return 0.0, "if the echo were as strong as the leakage"
    demod = kernel.arctan_demod(CHANNEL_RATE)
    demod.process(channel)
    if demod.linear():
        return float(swing / (_USUAL_BREATH_RMS_M * rad_m)), "taking the breaths to be 5 mm deep"
    return float(np.abs(channel - demod.centre()).mean()), "for the echo that is seen"


def _judged(name: str, is_good: bool, detail: str, advice: str, status: str = "failed") -> Record:
    return (
        check_record(name, "ok", detail) if is_good else check_record(name, status, detail, advice)
    )


def _db(power: float) -> float:
    return 10 * math.log10(power + 1e-30)
