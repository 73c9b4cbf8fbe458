"""The samples of every step of a sweeping radio, and the sweeps that they give.

docs/formats.md describes how they are stored.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from .._native import kernel
from ..core.arrays import Complex, Real, Samples
from ..core.choices import MAX_STEPS
from ..core.errors import InputError, check_range
from ..dsp.sweep_grid import SweepGrid
from .json_files import field_of
from .stream import Stream

ROLES = "antenna", "reference", "stamp"


@dataclass(frozen=True)
class Steps:
    start_hz: float
    step_hz: float
    n_steps: int
    dwell_s: float
    settle_s: float
    sweep_rate: float
    burst_samples: int  # Of one step, settling included.

    @classmethod
    def parse(cls, table: dict[str, Any]) -> "Steps":
        values = {known.name: field_of(table, known.name, known.type) for known in fields(cls)}  # type: ignore[arg-type]
        if missing := [name for name, value in values.items() if value is None]:
            raise InputError(f"vitals:steps has no {missing[0]}; correct that")
        steps = cls(**values)
        check_range("the number of steps", steps.n_steps, 4, MAX_STEPS)
        check_range("the samples of a step", steps.burst_samples, 2, 10**8)
        check_range("the sweep rate in Hz", steps.sweep_rate, 1, 10_000)
        return steps

    @property
    def table(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def freqs_hz(self) -> Real:
        return self.start_hz + self.step_hz * np.arange(self.n_steps, dtype=float)


def stamp(t_s: float, error_hz: float) -> Complex:
    """The start of a burst's third channel. Whole seconds are apart, to keep the time exact."""
    return np.array([complex(*divmod(t_s, 1)), error_hz], np.complex64)


def sweeps_in(raw: Stream, steps: Steps, settle_s: float | None) -> Stream:
    """With another settling time, the dwell is what remains of each step."""
    if raw.roles != ROLES or raw.is_real or not raw.samp_rate:
        raise InputError(f"its steps need a rate, and complex channels for {', '.join(ROLES)}")
    step_s = steps.settle_s + steps.dwell_s
    if settle_s is not None and not 0 <= settle_s < step_s:
        raise InputError(f"each step lasts {step_s:g} s, so --settle must be from 0 to under that")
    settle_s = steps.settle_s if settle_s is None else settle_s
    dwell_s = steps.dwell_s + (steps.settle_s - settle_s)
    plan = raw.samp_rate, steps.start_hz, steps.step_hz, steps.n_steps, dwell_s, settle_s

    def stepper() -> Any:
        try:
            return kernel.sfcw_stepper(*plan, raw.if_freq or 0.0, reference=True, style="none")
        except ValueError as error:
            raise InputError(
                f"its steps cannot be read with that settling time: {error}"
            ) from error

    def chunks() -> Iterator[Samples]:
        finder, grid = stepper(), SweepGrid(steps.n_steps, steps.sweep_rate)
        freqs_hz = steps.freqs_hz
        for number, burst in enumerate(_bursts(raw, steps)):
            finder.set_time(*divmod(_time_of(burst), 1))
            finder.tuned(freqs_hz[number % steps.n_steps] + float(burst[1, 2].real))
            for sweep in finder.process(burst[:, 0].copy(), burst[:, 1].copy()):
                frames = grid.process(sweep.t, sweep.steps)
                yield from (frame[None] for frame in frames if isinstance(frame, np.ndarray))

    stepper()  # Bad settings fail now.
    noted = {int(at) // steps.burst_samples for at, _ in (*raw.markers, *raw.gaps)}
    bursts = zip(range(max(noted, default=-1) + 1), _bursts(raw, steps), strict=False)
    times_s = {number: _time_of(burst) for number, burst in bursts if number in noted}

    def placed(notes: tuple[tuple[float, str], ...]) -> tuple[tuple[float, str], ...]:
        timed = ((times_s.get(int(at) // steps.burst_samples), text) for at, text in notes)
        return tuple((round(t * steps.sweep_rate), text) for t, text in timed if t is not None)

    n_sweeps = raw.n_samples // (steps.burst_samples * steps.n_steps)
    return replace(
        raw,
        chunks=chunks,
        n_samples=n_sweeps,
        contents=f"{n_sweeps} raw sweeps",
        n_channels=steps.n_steps,
        samp_rate=steps.sweep_rate,
        if_freq=None,
        markers=placed(raw.markers),
        gaps=placed(raw.gaps),
        roles=(),
        settings=(raw.settings or {}) | {"settle_s": settle_s},
        axis=("freqs_hz", steps.freqs_hz),
    )


def _bursts(raw: Stream, steps: Steps) -> Iterator[Complex]:
    size, rest = steps.burst_samples, np.empty((0, len(ROLES)), np.complex64)
    for chunk in raw.chunks():
        rest = np.concatenate([rest, chunk])
        end = len(rest) - len(rest) % size
        yield from rest[:end].reshape(-1, size, len(ROLES))
        rest = rest[end:]


def _time_of(burst: Complex) -> float:
    t_s = float(burst[0, 2].real) + float(burst[0, 2].imag)
    check_range("a step's time in seconds", t_s, 0, 1e8)
    return t_s
