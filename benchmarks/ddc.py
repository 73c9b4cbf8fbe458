"""Compares the ddc with the same down-conversion built from GNU Radio's own filters.

Speed is input samples per CPU-second of the blocks' own threads, so it includes what the
scheduler spends on waking them, and leaves out the source and the sink. Linux only.
"""

import time
from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from gnuradio import blocks, gr, vitals
from gnuradio import filter as filters
from gnuradio.vitals.core.arrays import Real

SAMP_RATE, IF_FREQ, OUT_RATE = 4e6, 100e3, 500.0
DECIMATIONS = (40, 20, 10)
BAND_HZ, RIPPLE_DB, REJECTION_DB = 0.2 * OUT_RATE, 0.1, 90.0
# The source's buffer in items, where None leaves it to the scheduler, and the least speed-up.
CASES = ((None, 5), (131_072, 2))
ROUNDS, WARM_UP_S, MEASURE_S = 9, 0.05, 0.25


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


def stock_chain() -> list[Any]:
    first, *rest = zip(DECIMATIONS, stock_taps(), strict=True)
    translator = filters.freq_xlating_fir_filter_ccf(*first, IF_FREQ, SAMP_RATE)
    return [translator, *(filters.fir_filter_ccf(*stage) for stage in rest)]


def our_chain() -> list[Any]:
    return [vitals.ddc(SAMP_RATE, IF_FREQ, OUT_RATE)]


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


def measure(make_chain: Callable[[], list[Any]], buffer_items: int | None) -> tuple[float, int]:
    """Samples per CPU-second, and the size that the source's buffer really had."""
    noise = np.random.default_rng(0).standard_normal(2 * 8192).view(complex)
    source, chain = blocks.vector_source_c(noise, repeat=True), make_chain()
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


def main() -> None:
    gr.logging().set_default_level(gr.log_levels.warn)
    lengths = ", ".join(str(len(taps)) for taps in stock_taps())
    print(f"ddc: {SAMP_RATE / 1e6:g} MS/s, IF {IF_FREQ / 1e3:g} kHz, out {OUT_RATE:g} Hz")
    print(f"stock: frequency-translating FIR and two FIR decimators, {lengths} taps")
    print(f"million samples per CPU-second (items in the source's buffer), median of {ROUNDS}")
    print(f"{'buffers':<9}{'stock':>16}{'ddc':>18}{'ratio':>8}{'target':>8}")
    for buffer_items, target in CASES:
        # In turn, so that both meet the same load from other programs.
        rounds = [
            [measure(chain, buffer_items) for chain in (stock_chain, our_chain)]
            for _ in range(ROUNDS)
        ]
        speeds = [median(speed for speed, _ in runs) for runs in zip(*rounds, strict=True)]
        stock, ours = (
            f"{speed / 1e6:.0f} ({items})"
            for speed, (_, items) in zip(speeds, rounds[0], strict=True)
        )
        ratio = speeds[1] / speeds[0]
        verdict = "met" if ratio >= target else "MISSED"
        name = "large" if buffer_items else "default"
        print(f"{name:<9}{stock:>16}{ours:>18}{ratio:>7.1f}x{target:>7}x  {verdict}")


if __name__ == "__main__":
    main()
