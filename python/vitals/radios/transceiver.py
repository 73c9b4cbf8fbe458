"""Sets any radio up as a CW or stepped-frequency radar, and takes it down again."""

import errno
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from typing import Any

import numpy as np

from ..core.arrays import Complex
from ..core.errors import InputError, check_range, log
from ..dsp.tone import nearest_repeating
from ..dsp.windows import hann, vertex
from .address import is_simulated, open_radio
from .guardian.handover import taking_over
from .guardian.link import STILL_ON, TAKEN, Guardian
from .leakage import LeakageLoop, cycle_of
from .levels import PEAK_DBFS, fit_gains, listen, set_headroom
from .radio import Radio, RadioError
from .setup import ISM_BANDS_HZ, Setup
from .sweeper import HEART_SWEEP_RATE, Sweeper

_CLEAR_DB = 30.0
_HEARD_DB = 13.0  # Over the noise at its frequency. Noise passes once in 500 million times.
_LOCKED_HZ = 0.3  # A breathing echo pulls the measurement by less.

LOST = (OSError, RuntimeError)  # What a driver raises when its radio is gone.

_USUAL_IF_HZ = 100e3  # Clear of DC tracking and of flicker noise.
_SHORTEST_CYCLE = 8192
_MOST_RAISE_DB = 20.0
_LAST_TRIES_S = 5.0
_ADVICE: dict[int | None, str] = {
    errno.EINVAL: "it refuses a setting, so check the options, or update its firmware",
    errno.EBUSY: "close any other program that uses it",
}


def outside_if(samples: Complex, samp_rate: float, if_freq: float, has_reference: bool) -> float:
    """Finds the tone of a signal generator, which has its own oscillator.

    Where to look for the tone, which should be at if_freq.
    """
    power = np.abs(np.fft.fft(samples * hann(len(samples)))) ** 2 + 1e-30
    hz = np.fft.fftfreq(len(samples), 1 / samp_rate)
    near = np.flatnonzero(np.abs(hz - if_freq) < 0.8 * abs(if_freq))
    peak = near[np.argmax(power[near])]
    if power[peak] < 10 ** (_CLEAR_DB / 10) * np.median(power[near]):
        raise RadioError("no outside tone is heard; set the generator to the carrier plus the IF")
    found_hz = float(hz[peak] + hz[1] * (vertex(np.log(power), peak) - peak))
    if abs(found_hz - if_freq) <= _LOCKED_HZ:
        return if_freq
    if not has_reference:
        raise RadioError(
            f"the outside tone is {found_hz - if_freq:+.1f} Hz off, so its phase says nothing "
            "about movement; give the generator and the radio one clock, or use --rx2 reference"
        )
    return found_hz


class Transceiver:
    """Making one opens and tunes the radio, and transmits nothing. start() does."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._radio: Radio | None = None
        self._rx_gains_db: list[float] = []  # Found once, and then held.
        self._loop: LeakageLoop | None = None
        self._may_be_on = False
        self._guardian: Guardian | None = None
        self._usual_calibration: str | None = None
        self.sweeper = Sweeper(setup.plan) if setup.plan else None
        self.stopping = threading.Event()
        with self._explained():
            self._open()
            self.if_freq = float(self._turns * self.samp_rate) + self._lo_offset_hz
            if setup.outside_tone:
                self._set_rx_gains()
                samples = listen(self.radio, 0.5)[:, -1]
                is_referred = setup.rx2 == "reference"
                self.if_freq = outside_if(samples, self.samp_rate, self.if_freq, is_referred)
        if setup.n_tx and self.radio.is_real_time:
            self._warn_of_bands()
        if self.sweeper and self.sweeper.sweep_rate < HEART_SWEEP_RATE:
            log.warning(
                "at %g sweeps a second there will be only breathing; the heart needs %g, so "
                "use fewer --steps or --waveform cw",
                self.sweeper.sweep_rate,
                HEART_SWEEP_RATE,
            )

    @property
    def radio(self) -> Radio:
        if self._radio is None:
            raise RadioError("the radio is closed")
        return self._radio

    @property
    def receiver(self) -> Radio | Sweeper:
        """What the samples are read from."""
        return self.sweeper or self.radio

    @property
    def settings(self) -> dict[str, Any]:
        """As read back."""
        calibration = self._loop and {
            "weight_real": self._loop.weight.real,
            "weight_imag": self._loop.weight.imag,
            "tx2_gain_db": self._tx_gains_db[1],
            "depth_db": round(self._loop.depth_db, 1),
        }
        return {
            "address": self.setup.address,
            "hardware": self._hardware,
            "samp_rate": self.samp_rate,
            "bandwidth_hz": self._bandwidth_hz,
            "carrier_hz": self.carrier_hz,
            "if_freq": self.if_freq,
            "tx_gain_db": self._tx_gains_db[0] if self._tx_gains_db else None,
            "rx_gain_db": self._rx_gains_db[0],
            **self._ports,
            "rx2": self.setup.rx2,
            "rx2_gain_db": self._rx_gains_db[1] if self._rx_gains_db[1:] else None,
            "cancellation": calibration,
        } | ({"sweep": self.sweeper.settings} if self.sweeper else {})

    @property
    def lapse(self) -> str | None:
        """Why the tone may have stopped without the radio saying so. start() brings it back."""
        return self._guardian.lapse if self._guardian else None

    def check_tone(self) -> None:
        """Call this after reading samples, and before trusting them."""
        if cause := self.lapse:
            raise RadioError(f"{cause}; start it again")

    def start(self) -> None:
        """Transmit and receive. A later start reopens the radio with the same gains and weight."""
        known = self._rx_gains_db, self._loop
        with self._explained():
            while True:
                if self._radio is None or self.lapse:
                    self.drop()
                    self._open()
                if self.setup.n_tx:
                    self._transmit()
                is_first = not self._rx_gains_db
                self._set_rx_gains()
                if is_first:
                    self._warn_if_deaf()
                self.receiver.flush()
                if not self.lapse:
                    return
                self._rx_gains_db, self._loop = known  # The new ones were found with no tone.
                if self.lapse == TAKEN:
                    raise RadioError(TAKEN)

    def drop(self) -> None:
        """Let go of a radio that may no longer answer."""
        if self.sweeper:
            self.sweeper.detach()
        if self._radio:
            self._radio.close()
        self._radio = None

    def stop(self) -> None:
        """Stop transmitting, over a new connection if need be, and close."""
        until_s = time.monotonic() + _LAST_TRIES_S
        for attempt in count():
            try:
                if self._may_be_on:
                    self._switch_off()
                elif not self.setup.n_tx:
                    self._restore()
                return
            except LOST as error:
                if attempt and time.monotonic() > until_s:
                    if self._guardian:
                        self._guardian.switch_off()  # It goes on trying.
                    self._guardian = None
                    raise RadioError(STILL_ON) from error
            finally:
                self.drop()
            time.sleep(0.3)

    def _switch_off(self) -> None:
        if self.lapse != TAKEN:
            if self._radio:
                self._radio.silence()
            else:
                self._radio = open_radio(self.setup.address)
                self._radio.silence_abandoned()
            if self._usual_calibration:
                self._radio.set_calibration_mode(self._usual_calibration)
            self._restore()
        self._may_be_on = False
        self._dismiss_guardian()

    def _restore(self) -> None:
        if self._radio:
            with suppress(*LOST):
                self._radio.restore()

    def _dismiss_guardian(self) -> None:
        if self._guardian:
            self._guardian.dismiss()
        self._guardian = None

    def _warn_of_bands(self) -> None:
        plan = self.setup.plan
        ends_hz = (plan.freqs_hz[[0, -1]] if plan else np.array([self.carrier_hz])) + self.if_freq
        if any(low < ends_hz[0] and ends_hz[-1] < high for low, high in ISM_BANDS_HZ):
            return
        if plan:
            log.warning(
                "a sweep of %s leaves the ISM bands; it needs a licence or a shielded room",
                plan.span,
            )
        else:
            log.warning("%g Hz is in no ISM band; check that you may transmit", self.carrier_hz)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            lapse = self.lapse
            self._abandon()
            if lapse and isinstance(error, Exception):
                raise RadioError(f"{lapse}; start it again") from error
            is_explained = isinstance(error, RadioError) or isinstance(error.__cause__, ImportError)
            if isinstance(error, LOST) and not is_explained:
                advice = _ADVICE.get(getattr(error, "errno", None), "check its cable")
                raise RadioError(f"the radio failed ({error}); {advice}") from error
            raise

    def _abandon(self) -> None:
        try:
            if self._radio and self._may_be_on:
                self._switch_off()
            elif not self.setup.n_tx:
                self._restore()
        except LOST:
            pass  # stop() tries again, and reports it.
        finally:
            self.drop()

    def _connect(self) -> None:
        self._radio = open_radio(self.setup.address)
        self._radio.stopping = self.stopping
        self.setup.check_against(self._radio)
        if self.sweeper:  # Sweeping changes it.
            self._usual_calibration = self._usual_calibration or self._radio.calibration_mode()

    def _connect_guarded(self) -> None:
        with taking_over(self.setup.address):
            self._connect()
            guardian = Guardian(self.setup.address, self._usual_calibration)
            self._dismiss_guardian()
            self._guardian, self._may_be_on = guardian, True

    def _open(self) -> None:
        setup = self.setup
        needs_guardian = setup.n_tx and not is_simulated(setup.address)
        if needs_guardian and (self._guardian is None or self.lapse):
            self._connect_guarded()
        else:
            self._connect()
        radio = self.radio
        self._hardware = radio.hardware
        rate = radio.usual_samp_rate if setup.samp_rate is None else setup.samp_rate
        if_freq = min(_USUAL_IF_HZ, rate / 10) if setup.if_freq is None else setup.if_freq
        if setup.n_tx:
            radio.silence()  # Whatever used it last may have left it on.
            self._may_be_on = True
        radio.wire(setup.roles)
        radio.prepare(len(setup.roles), setup.n_tx)

        self.samp_rate = radio.samp_rate().set(rate, 0.25 * rate)
        check_range("the size of the IF in Hz", abs(if_freq), max(400, rate / 1000), 0.4 * rate)
        self._turns = nearest_repeating(if_freq, rate)
        self._bandwidth_hz = None
        if knob := radio.bandwidth():
            choices = (float(np.clip(rate, low, high)) for low, high in knob.ranges)
            wide_enough = [hz for hz in choices if hz >= rate] or [knob.high]
            self._bandwidth_hz = knob.set(min(wide_enough), math.inf)
        if self.sweeper:
            self.sweeper.plan.check_dwell(self.samp_rate, if_freq)
            self.sweeper.plan.check_tuning(radio.frequency("rx"))
            self.sweeper.plan.check_tuning(radio.frequency("tx"))
        self._tune()
        # Some drivers pick a port when they are tuned, so the user's choice comes afterwards.
        self._ports = {
            "rx_port": radio.port("rx", setup.rx_port),
            "tx_port": radio.port("tx", setup.tx_port) if setup.n_tx else None,
        }
        if self.sweeper:
            self.sweeper.attach(radio, self.samp_rate, self._turns)
        self._tx_gains_db = [self._first_tx_gain()] if setup.n_tx else []
        if setup.rx_gain_db is not None:
            self.receiver.gain("rx", 0).check(setup.rx_gain_db)

    def _tune(self) -> None:
        # Tuning the receiver can disturb the transmitter, so that comes last.
        wanted, tolerance = self.setup.carrier_hz, 1e-4 * self.setup.carrier_hz
        self.carrier_hz = tx_hz = self.radio.frequency("rx").set(wanted, tolerance)
        if self.setup.n_tx:
            tx_hz = self.radio.frequency("tx").set(wanted, tolerance)
        self._lo_offset_hz = tx_hz - self.carrier_hz

    def _first_tx_gain(self) -> float:
        knob = self.receiver.gain("tx", 0)
        if self.setup.tx_gain_db is None:
            return max(knob.low, knob.high - self.radio.quiet_db)
        knob.check(self.setup.tx_gain_db)
        return self.setup.tx_gain_db

    def _transmit(self) -> None:
        period = 4 * self._turns.denominator  # Converters move several samples at a time.
        n_samples = period * math.ceil(_SHORTEST_CYCLE / period)
        gain_db = self._first_tx_gain()
        if self.setup.cancel_leakage and self._loop is None:
            loop = LeakageLoop(self.radio, self._turns, n_samples, self.samp_rate)
            loop.converge(gain_db)
            self._loop = loop
        gains_db = [gain_db, gain_db + self._loop.extra_db] if self._loop else [gain_db]
        weight = self._loop.weight if self._loop else None
        knobs = [self.radio.gain("tx", channel) for channel in range(len(gains_db))]
        self._tx_gains_db = [
            knob.read() if abs(knob.read() - db) < 0.2 else knob.set(max(knob.low, db), 1.0)
            for knob, db in zip(knobs, gains_db, strict=True)
        ]
        # A LimeSDR calibrates as it starts, at the gain that it then has.
        self.radio.transmit(cycle_of(self._turns, n_samples, weight))

    def _set_rx_gains(self) -> None:
        wanted = self._rx_gains_db or self._first_rx_gains()
        self._rx_gains_db = [
            self.radio.gain("rx", channel).set(db, 3.0) for channel, db in enumerate(wanted)
        ]

    def _first_rx_gains(self) -> list[float]:
        setup, knob = self.setup, self.radio.gain("rx", 0)
        fixed_db = setup.rx_gain_db
        if fixed_db is None and self._loop:
            # What is left is mostly the echo, which grows if the person leans forward.
            room_db = PEAK_DBFS - 6 - self._loop.peak_dbfs
            fixed_db = round(knob.read() + min(room_db, _MOST_RAISE_DB))
            fixed_db = float(np.clip(fixed_db, knob.low, knob.high))
        if fixed_db is not None and setup.rx2 != "reference":
            return [fixed_db] * len(setup.roles)
        if self.sweeper:
            knobs = [self.sweeper.gain("rx", channel) for channel in range(2)]
            gains_db = fit_gains(knobs, self.sweeper.loudest)
            self.sweeper.check_reference()
            return gains_db if fixed_db is None else [fixed_db, gains_db[1]]
        gains_db = set_headroom(self.radio, len(setup.roles))
        if setup.rx2 == "antenna":
            return [min(gains_db)] * 2
        if setup.rx2 == "reference" and not setup.outside_tone:
            self._check_reference()
        return gains_db if fixed_db is None else [fixed_db, gains_db[1]]

    def _warn_if_deaf(self) -> None:
        """Some of the tone always leaks across. Without it, any room would read as empty."""
        if self.sweeper or self._loop or is_simulated(self.setup.address):
            return
        samples = listen(self.radio)[:, 0]
        turns = self.if_freq / self.samp_rate * np.arange(len(samples))
        line = np.sum((samples - samples.mean()) * np.exp(-2j * np.pi * turns))
        if abs(line) ** 2 <= 10 ** (_HEARD_DB / 10) * len(samples) * samples.var():
            log.warning(
                "the receiver hears no tone from the transmitter, so it will find nobody; check "
                "both antennas, their cables, --rx-port and --tx-port, then raise --tx-gain"
            )

    def _check_reference(self) -> None:
        """Dividing by noise would ruin a good signal."""
        envelope = np.abs(listen(self.radio)[:, 1])
        if envelope.std() > 0.4 * envelope.mean():  # Noise alone has 0.52.
            raise InputError(
                "the second receiver hears no tone; feed it from the transmitter through an "
                "attenuator, or leave out --rx2 reference"
            )
