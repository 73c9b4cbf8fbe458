"""A simulated day of `monitor`, with gaps, clipping and people who come and go."""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from pathlib import Path

import numpy as np
from gnuradio.vitals import kernel
from gnuradio.vitals.dsp.tone import tone
from soak_results import RATES, Results
from soak_run import monitor_for

RADIO_RATE, TURNS = 1e6, Fraction(1009, 9973)  # Neither the IF nor its period is round.


def oscillator_error_rad(duration_s: float) -> float:
    """The most that ddc turns a tone which repeats exactly, and so cannot itself drift."""
    samples = tone(TURNS, 8 * TURNS.denominator)
    ddc = kernel.ddc(RADIO_RATE, float(TURNS * RADIO_RATE), 500)
    n_cycles = round(duration_s * RADIO_RATE / len(samples))
    return max(float(np.abs(np.angle(ddc.process(samples))).max()) for _ in range(n_cycles))


def figures(results: Results, duration_s: float) -> list[tuple[str, float, float, float]]:
    """Each one's name and value, and the least and the most that it may be."""
    mb = results.column("memory", "private")
    _, slopes, offsets_m = results.displacement()
    rates = {name: results.rates(name) for name in RATES}
    has_rate = np.isfinite([given for given, *_ in rates.values()]).any(axis=0)
    is_broken = results.during([(fault.start_s + 1, fault.end_s) for fault in results.faults])
    events = np.concatenate([results.column(kind, "t") for kind in ("beat", "breath")])
    n_strays = len(events) - sum(
        np.sum((visit.start_s < events) & (events < visit.end_s)) for visit in results.visits
    )
    seconds = np.arange(1, duration_s)
    n_amiss = np.sum(np.resize(results.t, len(seconds)) != seconds)
    late_ms = 1e3 * np.abs(results.clock_errors()[1]).max()
    rows = [
        ("seconds without their one reading", n_amiss, 0, 0),
        ("resident memory at most, MB", results.column("memory", "resident").max(), 0, 300),
        ("private memory gained after a quarter, MB", mb.max() - mb[: len(mb) // 4].max(), 0, 5),
        ("largest error in time, ms", late_ms, 0, 75 * max(1, duration_s / 86400)),
        ("displacement over the truth, last quarter", np.median(_last(slopes)), 0.9, 1.1),
        ("its offset, last quarter, mm", 1e3 * np.median(_last(offsets_m)), -0.5, 0.5),
        ("rates in an empty room", np.sum(has_rate & results.is_empty), 0, 0),
        ("beats and breaths in an empty room", n_strays, 0, 0),
        ("rates in a gap or while clipping", np.sum(has_rate & is_broken), 0, 0),
    ]
    for name, (given, _, is_due, is_wrong) in rates.items():
        is_given = np.isfinite(given)
        rows.append((f"{name} rates given, %", 100 * is_given[is_due].mean(), 90, 100))
        rows.append((f"{name} rates wrong, %", 100 * is_wrong[is_given].mean(), 0, 1))
    return rows


def _last(values: np.ndarray) -> np.ndarray:
    return values[3 * len(values) // 4 :]


def draw(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((14, 13), layout="constrained")
    axes = iter(figure.subplots(7, sharex=True))
    for name in RATES:
        given, true, _, is_wrong = results.rates(name)
        hours, plot = results.t / 3600, next(axes)
        plot.plot(hours, true, color="silver")
        plot.plot(hours, given, ",")
        plot.plot(hours[is_wrong], given[is_wrong], "rx")
        plot.set_ylabel(f"{name} rate, wrong in red")
    wave_s, slopes, offsets_m = results.displacement()
    for plot, (label, (t, values)) in zip(
        axes,
        {
            "error in time, s": results.clock_errors(),
            "beats' lag, s": results.beat_lags(),
            "displacement over truth": (wave_s, slopes),
            "its offset, m": (wave_s, offsets_m),
            "private MB": (results.column("memory", "t"), results.column("memory", "private")),
        }.items(),
        strict=True,
    ):
        plot.plot(t / 3600, values, "," if len(t) > 5000 else ".")
        plot.set_ylabel(label)
    figure.supxlabel("hours")
    figure.savefig(path)


def main(hours: float, picture: Path | None) -> None:
    duration_s = round(3600 * hours)
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own, where no freed memory can hide a leak.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            pool.submit(monitor_for, duration_s, Path(folder)).result()
        results = Results(duration_s, Path(folder))
    if picture:
        draw(results, picture)
    rows = figures(results, duration_s)
    rows.append(("ddc's phase error at 1 MS/s, mrad", 1e3 * oscillator_error_rad(duration_s), 0, 1))

    print(
        f"soak: {hours:g} simulated hours of monitor, with {len(results.visits)} visits, "
        f"{len(results.faults)} faults and {results.is_empty.sum() / 3600:.1f} hours of empty room"
    )
    for name, value, low, high in rows:
        verdict = "met" if low <= value <= high else "MISSED"
        print(f"{name:44}{value:9.4g}  (target: {low:g} to {high:g})  {verdict}")
    if not all(low <= value <= high for _, value, low, high in rows):
        raise SystemExit(1)
