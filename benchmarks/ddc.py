"""Compares the ddc with the same down-conversion built from GNU Radio's own filters.

Speed is input samples per CPU-second of the blocks' own threads, so it includes what the
scheduler spends on waking them, and leaves out the source and the sink. Linux only.
"""

import ctypes
import os
import time
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from itertools import product
from pathlib import Path
from statistics import median
from tempfile import NamedTemporaryFile
from typing import Any, NamedTuple

import numpy as np
from ddc_peers import BAND, REJECTION_DB, RIPPLE_DB, tuned_chain
from gnuradio import blocks, gr, vitals
from gnuradio import filter as filters
from gnuradio.vitals import _native
from gnuradio.vitals.core.arrays import Real
from timing import against, cpu_seconds_each, each_vector_unit

SAMP_RATE, OUT_RATE = 4e6, 500.0
IF_FREQS = 100e3, -1e6 * np.sqrt(2)  # One repeats every 40 samples, and one never does.
DECIMATIONS = (40, 20, 10)
BAND_HZ = BAND * OUT_RATE
# The source's buffer in items, where None leaves it to the scheduler, and the least speed-up.
CASES = ((None, 12), (131_072, 4))
ROUNDS, WARM_UP_S, MEASURE_S = 7, 0.03, 0.15
BATCH = 65_536  # Half a large buffer, which is what a block is given at a time.
FASTEST_RADIO, FULL_SCALE = 61.44e6, 2048  # An AD9361.
LARGE_BUFFERS = 262_144, 1_048_576  # In items. Each chain counts with the one that suits it.


class Job(NamedTuple):
    samp_rate: float
    out_rate: float
    is_sc16: bool
    target: float
    stagings: tuple[tuple[int, ...], ...]  # Decimations, for tuned_chain().

    def ours(self) -> list[Any]:
        make = vitals.ddc_sc16 if self.is_sc16 else vitals.ddc
        return [make(self.samp_rate, IF_FREQS[-1], self.out_rate, FULL_SCALE)]

    def peers(self) -> dict[str, Callable[[], list[Any]]]:
        rates = self.samp_rate, IF_FREQS[-1], self.out_rate
        chains = {f"tuned, by {list(by)}": partial(tuned_chain, *rates, by) for by in self.stagings}
        if (self.samp_rate, self.out_rate) == (SAMP_RATE, OUT_RATE):
            chains["the usual chain"] = partial(stock_chain, IF_FREQS[-1])
        return {name: partial(self._converted, make) for name, make in chains.items()}

    def _converted(self, make: Callable[[], list[Any]]) -> list[Any]:
        converter = blocks.interleaved_short_to_complex(True, False, FULL_SCALE)
        return [converter, *make()] if self.is_sc16 else make()


JOBS = (
    Job(FASTEST_RADIO, 1e6, False, 3, ((32,), (24,))),
    Job(SAMP_RATE, OUT_RATE, True, 6, ((200, 10),)),
    Job(FASTEST_RADIO, OUT_RATE, True, 6, ((1024, 20),)),
)


def kaiser_low_pass(n_taps: int, rate: float, decimation: int, ripple_db: float) -> Real | None:
    """A filter of this length that meets the specification, if any cutoff and window gives one."""
    stop_hz = rate / decimation - BAND_HZ
    delays = np.arange(n_taps) - (n_taps - 1) / 2
    passed = np.linspace(0, BAND_HZ, 8)
    stopped = np.linspace(stop_hz, rate / 2, 8 * n_taps)
    cosines = np.cos(2 * np.pi / rate * np.outer(np.concatenate([passed, stopped]), delays))
    windows = [np.kaiser(n_taps, beta) for beta in np.arange(7, 13, 0.1)]
    sincs = [np.sinc(2 * hz / rate * delays) for hz in np.linspace(0, 0.6 * stop_hz, 61)]
    taps = np.array([window * sinc for window, sinc in product(windows, sincs)])
    taps /= taps.sum(axis=1, keepdims=True)
    gains = np.abs(taps @ cosines.T)
    is_flat = np.abs(20 * np.log10(gains[:, : len(passed)])).max(axis=1) <= ripple_db
    rejects = gains[:, len(passed) :].max(axis=1) <= 10 ** (-REJECTION_DB / 20)
    return next(iter(taps[is_flat & rejects]), None)


def shortest_kaiser(rate: float, decimation: int, ripple_db: float) -> Real:
    n_taps = bisect_left(
        range(12 * decimation),
        True,
        lo=decimation,
        key=lambda n: kaiser_low_pass(n, rate, decimation, ripple_db) is not None,
    )
    return kaiser_low_pass(n_taps, rate, decimation, ripple_db)


@cache
def stock_taps() -> list[Real]:
    """The early stages hardly droop in so narrow a band, so the last gets most of the ripple."""
    rates = SAMP_RATE / np.cumprod((1, *DECIMATIONS[:-1]))
    ripples_db = RIPPLE_DB * np.array([0.01, 0.09, 0.9])
    return [shortest_kaiser(*stage) for stage in zip(rates, DECIMATIONS, ripples_db, strict=True)]


def stock_chain(if_freq: float) -> list[Any]:
    first, *rest = zip(DECIMATIONS, stock_taps(), strict=True)
    translator = filters.freq_xlating_fir_filter_ccf(*first, if_freq, SAMP_RATE)
    return [translator, *(filters.fir_filter_ccf(*stage) for stage in rest)]


def our_chain(if_freq: float) -> list[Any]:
    return [vitals.ddc(SAMP_RATE, if_freq, OUT_RATE)]


def idle_chain() -> list[Any]:
    """Decimates as much with no arithmetic, so all its time is the scheduler's."""
    return [blocks.keep_m_in_n(gr.sizeof_gr_complex, 1, round(SAMP_RATE / OUT_RATE), 0)]


def cpu_seconds(chain: list[Any]) -> float:
    """GNU Radio names each thread after its block, shortening long names."""
    names = tuple(block.name()[:10] for block in chain)
    threads = [
        task
        for task in Path("/proc/self/task").iterdir()
        if (task / "comm").read_text().startswith(names)
    ]
    if len(threads) != len(chain):
        raise RuntimeError(f"expected one thread for each of {names}, found {len(threads)}")
    return sum(int((task / "schedstat").read_text().split()[0]) for task in threads) / 1e9


def noise(n: int) -> np.ndarray:
    """Aligned as in GNU Radio's buffers."""
    values = np.random.default_rng(0).standard_normal(2 * n + 16, np.float32)
    return values[-values.ctypes.data % 64 // 4 :][: 2 * n].view(np.complex64)


def repeating_noise(item_bytes: int) -> Any:
    """Complex or 16-bit. Like a radio's driver, a file source copies whole buffers."""
    parts = FULL_SCALE / 8 * noise(8192).view(np.float32)
    with NamedTemporaryFile() as file:
        parts.astype(np.float32 if item_bytes == gr.sizeof_gr_complex else np.int16).tofile(file)
        return blocks.file_source(item_bytes, file.name, True)


def measure(make_chain: Callable[[], list[Any]], buffer_items: int | None) -> tuple[float, int]:
    """Samples per CPU-second, and the size that the source's buffer really had."""
    chain = make_chain()
    source = repeating_noise(chain[0].input_signature().sizeof_stream_item(0))
    if buffer_items:
        for block in source, *chain[:-1]:
            block.set_min_output_buffer(buffer_items)
        chain[0].set_output_multiple(1)  # Or the ddc would ask for a larger buffer still.
    graph = gr.top_block()
    graph.connect(source, *chain, blocks.null_sink(gr.sizeof_gr_complex))
    graph.start()
    try:
        while not chain[-1].nitems_written(0):
            time.sleep(WARM_UP_S)
        time.sleep(WARM_UP_S)
        samples, seconds = chain[0].nitems_read(0), cpu_seconds(chain)
        time.sleep(MEASURE_S)
        speed = (chain[0].nitems_read(0) - samples) / (cpu_seconds(chain) - seconds)
        return speed, source.max_output_buffer(0)
    finally:
        graph.stop()
        graph.wait()


def volk_dot_product(samples: np.ndarray) -> Callable[[], None]:
    """With real taps: one multiplication for each number, the least that any filter can do."""
    # The symbol is a pointer to VOLK's choice, and is found through the libraries that we link.
    symbol = ctypes.c_void_p.in_dll(ctypes.CDLL(_native.__file__), "volk_32fc_32f_dot_prod_32fc")
    signature = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3, ctypes.c_uint)
    arrays = noise(1), samples, noise(len(samples))
    return partial(signature(symbol.value), *(array.ctypes for array in arrays), len(samples))


def kernel_speeds() -> list[float]:
    """Of VOLK's dot product and of the ddc's kernel, on the same samples with no scheduler."""
    samples = noise(BATCH)
    ddc = vitals.kernel.ddc(SAMP_RATE, IF_FREQS[-1], OUT_RATE)
    calls = volk_dot_product(samples), partial(ddc.process, samples)
    return [BATCH / seconds for seconds in cpu_seconds_each(calls, repeats=50)]


def compare(if_freq: float, buffer_items: int | None, target: float, limit: float) -> str:
    # In turn, so that both meet the same load from other programs.
    chains = partial(stock_chain, if_freq), partial(our_chain, if_freq)
    rounds = [[measure(chain, buffer_items) for chain in chains] for _ in range(ROUNDS)]
    speeds = [median(speed for speed, _ in runs) for runs in zip(*rounds, strict=True)]
    stock, ours = (
        f"{speed / 1e6:.0f} ({items})" for speed, (_, items) in zip(speeds, rounds[0], strict=True)
    )
    return (
        f"{if_freq:>13.2f}{stock:>14}{ours:>15}{speeds[1] / limit:>10.0%}"
        f"{against(speeds[1] / speeds[0], target)}"
    )


def compare_with_tuned(job: Job) -> None:
    speeds = defaultdict(list)
    for _, items in product(range(ROUNDS), LARGE_BUFFERS):
        for name, chain in job.peers().items():
            speeds[name, items].append(measure(chain, items)[0])
        for unit in each_vector_unit():
            speeds[unit, items].append(measure(job.ours, items)[0])
    best = {name: max(median(speeds[name, n]) for n in LARGE_BUFFERS) for name, _ in speeds}
    kind = "16-bit" if job.is_sc16 else "complex"
    print(f"{kind} samples, {job.samp_rate / 1e6:g} MS/s to {job.out_rate:.0f} S/s")
    for name in job.peers():
        print(f"{best[name] / 1e6:>8.0f}  stock, {name}")
    for unit in each_vector_unit():
        label = f"ddc, {unit}, {job.samp_rate / best[unit]:.1%} of a core"
        ratio = against(best[unit] / max(best[name] for name in job.peers()), job.target)
        print(f"{best[unit] / 1e6:>8.0f}  {label:<32}{ratio}", flush=True)


def against_tuned_chains() -> None:
    print(f"ddc: million samples per CPU-second on one core, median of {ROUNDS}")
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})  # The blocks' threads inherit it.
    try:
        for job in JOBS:
            compare_with_tuned(job)
    finally:
        os.sched_setaffinity(0, cores)


def against_the_usual_chain() -> None:
    lengths = ", ".join(str(len(taps)) for taps in stock_taps())
    print(f"ddc: {SAMP_RATE / 1e6:g} MS/s to {OUT_RATE:g} Hz")
    print(f"stock: frequency-translating FIR and two FIR decimators, {lengths} taps")
    print(f"million samples per CPU-second (items in the source's buffer), median of {ROUNDS}")
    idle = median(measure(idle_chain, 2 * BATCH)[0] for _ in range(ROUNDS))
    print(f"a block that only drops samples does {idle / 1e6:.0f} ({2 * BATCH})")
    for unit in each_vector_unit():
        limit, bare = kernel_speeds()
        print(f"\n{unit} vectors: the limit, one VOLK dot product, is {limit / 1e6:.0f}; ", end="")
        print(f"the kernel alone does {bare / 1e6:.0f}, or {bare / limit:.0%} of it")
        print(f"{'IF, Hz':>13}{'stock':>14}{'ddc':>15}{'of limit':>10}{'ratio':>8}{'target':>8}")
        for case, if_freq in product(CASES, IF_FREQS):
            print(compare(if_freq, *case, limit), flush=True)


def main() -> None:
    gr.logging().set_default_level(gr.log_levels.warn)
    against_tuned_chains()
    print()
    against_the_usual_chain()


if __name__ == "__main__":
    main()
