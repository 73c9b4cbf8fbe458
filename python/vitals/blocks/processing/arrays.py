"""The single estimators of an array. Each takes vectors of slow complex channels."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from gnuradio.gr.gateway import py_io_signature

from ...core.arrays import Complex, Samples
from ...core.choices import FALSE_ALARM, MAX_ANTENNAS
from ...core.errors import check_range
from ...dsp.products import mix
from ...targets.array.doa import LineArray
from ...targets.array.estimators import BlindSeparator, DirectionFinder, PersonCounter
from ..base import Block
from ..window_block import WindowBlock


class person_counter(WindowBlock):
    """A message a second out of the port "count": how many hearts beat, by a likelihood ratio."""

    def __init__(
        self,
        samp_rate: float,
        n_antennas: int,
        *,
        window_s: float = 15.0,
        false_alarm: float = FALSE_ALARM,
        dynamic_range_db: float = 20.0,
        form: str = "fft",
    ) -> None:
        settings = samp_rate, n_antennas, window_s, false_alarm, dynamic_range_db, form
        make_estimator = partial(PersonCounter, *settings)
        super().__init__(make_estimator, samp_rate, (np.complex64, n_antennas), PersonCounter.kind)


class direction_finder(WindowBlock):
    """A message a second out of the port "directions": the angle of each mover, by MUSIC."""

    def __init__(
        self,
        samp_rate: float,
        n_antennas: int,
        carrier_hz: float,
        spacing_m: float,
        *,
        window_s: float = 15.0,
        correction: Complex | None = None,
    ) -> None:
        array = LineArray(n_antennas, carrier_hz, spacing_m, correction)
        make_estimator = partial(DirectionFinder, samp_rate, array, window_s)
        super().__init__(
            make_estimator, samp_rate, (np.complex64, n_antennas), DirectionFinder.kind
        )


class _Combiner(Block):
    """Every output but the first may be left unconnected."""

    _combine: Callable[[Complex], Complex]

    def __init__(self, n_antennas: int, n_outputs: int) -> None:
        item = np.complex64, n_antennas
        super().__init__([item], py_io_signature(1, n_outputs, [np.complex64]))

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        n = min(map(len, [*inputs, *outputs]))
        for output, channel in zip(outputs, self._combine(inputs[0][:n]).T, strict=False):
            output[:n] = channel
        self.consume(0, n)
        return n


class beamformer(_Combiner):
    """One channel out, which passes angle_deg and nothing from nulls_deg."""

    def __init__(
        self,
        n_antennas: int,
        carrier_hz: float,
        spacing_m: float,
        angle_deg: float,
        nulls_deg: Sequence[float] = (),
        *,
        correction: Complex | None = None,
    ) -> None:
        array = LineArray(n_antennas, carrier_hz, spacing_m, correction)
        weights = array.beam(angle_deg, np.ravel(nulls_deg).tolist())
        super().__init__(n_antennas, 1)
        self._combine = lambda samples: mix(samples, weights)[:, None]


class blind_separator(_Combiner):
    """A channel out for each of n_people, who keep their outputs. It needs no calibration."""

    def __init__(
        self, samp_rate: float, n_antennas: int, n_people: int, *, separation: str = "joint"
    ) -> None:
        check_range("the number of antennas", n_antennas, 2, MAX_ANTENNAS)
        self._make_estimator = partial(BlindSeparator, samp_rate, n_antennas, n_people, separation)
        self.start()  # Bad settings fail now.
        super().__init__(n_antennas, n_people)

    def start(self) -> bool:
        self._combine = self._make_estimator().process
        return True
