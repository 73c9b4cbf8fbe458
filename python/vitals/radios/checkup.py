"""Measures whether a radio, as it is wired and placed, can see a person."""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.signal import welch

from .._native import kernel
from ..core.arrays import Complex
from ..core.records import Record, check_record
from ..core.units import radians_per_metre
from .levels import LEAST_HEADROOM_DB, MOST_HEADROOM_DB, is_clipped, peak_dbfs
from .radio import Overflow
from .transceiver import Transceiver

LISTEN_S = 8.0  # Two breaths.

_RATE = 200
_NOISE_BAND_HZ = 15, 40
_BEAT_BANDWIDTH_HZ = 10
_FOR_HEART_UM, _FOR_BREATH_UM = 20, 200
_USUAL_BREATH_RMS_M = 1.7e-3
_HEARD_DB = 30
_MOST_LEAKAGE_DB = 50


class _Heard(NamedTuple):
    channel: Complex  # The longest unbroken stretch, at _RATE.
    peak_dbfs: float
    is_clipped: bool
    n_overflows: int
    samples_per_s: float


def check_radio(transceiver: Transceiver) -> Iterator[Record]:
    """The transceiver has been started."""
    settings = transceiver.settings
    known = [f"{key} {value:.10g}" for key, value in settings.items() if isinstance(value, float)]
    known += [f"{key} {settings[key]}" for key in ("rx_port", "tx_port") if settings[key]]
    yield check_record("settings", "ok", f"{settings['hardware']}: {', '.join(known)}")
    if cancellation := settings["cancellation"]:
        depth_db = cancellation["depth_db"]
        advice = "keep still while it starts; weak leakage needs no cancelling"
        yield _judged("cancellation", depth_db >= 20, f"{depth_db:.0f} dB", advice, "warning")
    heard = _listen(transceiver)
    yield _throughput(heard, transceiver)
    yield _headroom(heard)
    if len(heard.channel) > _RATE and not heard.is_clipped:
        yield from _signal(heard.channel, transceiver.carrier_hz)


def _listen(transceiver: Transceiver) -> _Heard:
    rate, has_reference = transceiver.samp_rate, transceiver.setup.rx2 == "reference"
    converters = [kernel.ddc(rate, transceiver.if_freq, _RATE) for _ in range(1 + has_reference)]
    runs: list[list[Complex]] = [[np.empty(0, np.complex64)]]
    peaks, clipped, count, started = [-math.inf], False, 0, time.monotonic()
    while count < LISTEN_S * rate and time.monotonic() - started < 2 * LISTEN_S:
        try:
            samples = transceiver.radio.read()
        except Overflow:
            runs.append(runs[0][:1])
            for converter in converters:
                converter.reset()
            continue
        finally:
            transceiver.check_tone()
        count += len(samples)
        peaks.append(peak_dbfs(samples).max())
        clipped |= is_clipped(samples)
        slow, *reference = (ddc.process(samples[:, i]) for i, ddc in enumerate(converters))
        runs[-1].append(slow * np.exp(-1j * np.angle(reference[0])) if reference else slow)
    channel = max(map(np.concatenate, runs), key=len)
    return _Heard(channel, max(peaks), clipped, len(runs) - 1, count / (time.monotonic() - started))


def _throughput(heard: _Heard, transceiver: Transceiver) -> Record:
    share = heard.samples_per_s / transceiver.samp_rate
    return _judged(
        "throughput",
        not heard.n_overflows and (share > 0.95 or not transceiver.radio.is_real_time),
        f"{heard.samples_per_s / 1e6:.2f} MS/s, {heard.n_overflows} overflows",
        "lower --rate, plug the radio in without a hub, or close other programs",
    )


def _headroom(heard: _Heard) -> Record:
    detail = f"{-heard.peak_dbfs:.0f} dB"
    if heard.is_clipped or -heard.peak_dbfs < LEAST_HEADROOM_DB:
        advice = "lower --rx-gain or --tx-gain, separate the antennas, or use --cancel-leakage"
        if heard.is_clipped:
            return check_record("headroom", "failed", "the receiver clips", advice)
        return check_record("headroom", "warning", detail, advice)
    advice = "most of the converter is unused; raise --rx-gain, or leave it out"
    return _judged("headroom", -heard.peak_dbfs < MOST_HEADROOM_DB, detail, advice, "warning")


def _signal(channel: Complex, carrier_hz: float) -> Iterator[Record]:
    hz, density = welch(channel, _RATE, nperseg=_RATE, return_onesided=False)
    in_band = (np.abs(hz) >= _NOISE_BAND_HZ[0]) & (np.abs(hz) <= _NOISE_BAND_HZ[1])
    noise = float(np.median(density[in_band])) + 1e-30  # In 1 Hz.
    if _db(np.mean(np.abs(channel) ** 2) / noise) < _HEARD_DB:
        advice = "check both antennas, their cables, --rx-port and --tx-port, then raise --tx-gain"
        yield check_record("leakage", "failed", "the tone is not heard", advice)
        return

    static, rad_m = abs(channel.mean()), radians_per_metre(carrier_hz)
    echo, basis = _echo(channel, noise, rad_m)
    detail = f"{_db(static**2):.0f} dBFS"
    over_db = _db(static**2 / echo**2) if echo else 0.0
    detail += f", {over_db:.0f} dB over the echo" if echo else ""
    advice = "separate the antennas, put metal between them, or use --cancel-leakage"
    yield _judged("leakage", over_db < _MOST_LEAKAGE_DB, detail, advice, "warning")

    # Half of the noise lies along the arc, on both sides of the tone.
    floor_um = 1e6 * math.sqrt(noise * _BEAT_BANDWIDTH_HZ) / (echo or static) / rad_m
    detail = f"{floor_um:.2g} µm" if floor_um < 10 else f"{floor_um:.0f} µm"
    detail += f" rms in {_BEAT_BANDWIDTH_HZ} Hz, {basis}"
    if not echo:
        advice = "nothing moves; sit in front of the antennas, breathe normally, and check again"
        yield check_record("noise floor", "warning", detail, advice)
        return
    advice = f"a heartbeat needs {_FOR_HEART_UM} µm or less; sit closer, or raise --tx-gain"
    status = "warning" if floor_um < _FOR_BREATH_UM else "failed"
    yield _judged("noise floor", floor_um <= _FOR_HEART_UM, detail, advice, status)


def _echo(channel: Complex, noise: float, rad_m: float) -> tuple[float, str]:
    """The moving echo's amplitude, and how it is known."""
    slow = channel[len(channel) % 20 :].reshape(-1, 20).mean(axis=1)
    t = np.arange(len(slow))
    swing = np.std(slow - np.polyval(np.polyfit(t, slow, 1), t))
    if swing**2 < 10 * noise * _RATE / 20 or swing < 1e-4 * abs(channel.mean()):
        return 0.0, "if the echo were as strong as the leakage"
    demod = kernel.arctan_demod(_RATE)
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
