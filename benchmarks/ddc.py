"""Compares the ddc with the same down-conversion built from GNU Radio's own filters.

Speed is input samples per CPU-second of the blocks' own threads, so it includes what the
scheduler spends on waking them, and leaves out the source and the sink. Linux only.
"""

import ctypes
import time
from bisect import bisect_left
from collections.abc import Callable
from functools import cache, partial
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from gnuradio import blocks, gr, vitals
from gnuradio import filter as filters
from gnuradio.vitals import _native
from gnuradio.vitals.core.arrays import Real
from timing import against, cpu_seconds_each, each_vector_unit

SAMP_RATE, OUT_RATE = 4e6, 500.0
IF_FREQS = 100e3, -1e6 * np.sqrt(2)  # One repeats every 40 samples, and one never does.
DECIMATIONS = (40, 20, 10)
BAND_HZ, RIPPLE_DB, REJECTION_DB = 0.2 * OUT_RATE, 0.1, 90.0
# The source's buffer in items, where None leaves it to the scheduler, and the least speed-up.
CASES = ((None, 12), (131_072, 4))
ROUNDS, WARM_UP_S, MEASURE_S = 7, 0.03, 0.15
BATCH = 65_536  # Half a large buffer, which is what a block is given at a time.
FASTEST_RADIO, FAST_OUT_RATES = 61.44e6, (500, 1e6)  # An AD9361.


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


def our_chain(
    if_freq: float, samp_rate: float = SAMP_RATE, out_rate: float = OUT_RATE
) -> list[Any]:
    return [vitals.ddc(samp_rate, if_freq, out_rate)]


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


def measure(make_chain: Callable[[], list[Any]], buffer_items: int | None) -> tuple[float, int]:
    """Samples per CPU-second, and the size that the source's buffer really had."""
    source, chain = blocks.vector_source_c(noise(8192), repeat=True), make_chain()
    if buffer_items:
        source.set_min_output_buffer(buffer_items)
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


def main() -> None:
    gr.logging().set_default_level(gr.log_levels.warn)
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
        for out_rate in FAST_OUT_RATES:
            chain = partial(our_chain, IF_FREQS[-1], FASTEST_RADIO, out_rate)
            share = FASTEST_RADIO / median(measure(chain, None)[0] for _ in range(3))
            print(f"{FASTEST_RADIO / 1e6:g} MS/s to {out_rate:.0f} Hz takes {share:.1%} of a core")


if __name__ == "__main__":
    main()
