"""Times calls beside their peers, on each vector unit that the processor has."""

import time
from collections.abc import Callable, Iterator, Sequence
from statistics import median

from gnuradio.vitals import _native


def each_vector_unit() -> Iterator[str]:
    """Switches the C++ kernels to each in turn. The last is the one that they use anyway."""
    for unit in _native.available_vector_units():
        _native.use_vector_unit(unit)
        yield unit.name


def cpu_seconds_each(
    calls: Sequence[Callable[[], object]], rounds: int = 15, repeats: int = 1
) -> list[float]:
    """Medians of warm calls. They take turns, so that all meet the same load from others."""

    def seconds(call: Callable[[], object]) -> float:
        call()
        start = time.process_time()
        for _ in range(repeats):
            call()
        return (time.process_time() - start) / repeats

    times = [[seconds(call) for call in calls] for _ in range(rounds)]
    return [median(column) for column in zip(*times, strict=True)]


def against(ratio: float, target: float) -> str:
    return f"{ratio:>7.1f}x{target:>7}x  {'met' if ratio >= target else 'MISSED'}"
