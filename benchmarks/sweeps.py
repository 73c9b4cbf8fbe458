"""How much faster than real time one core reads three people from 200 sweeps a second."""

import time

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.simulation.scenes import SweepScene, Visitor
from gnuradio.vitals.simulation.sweeps import sweeps_of

DURATION_S, TARGET = 120, 10
PEOPLE = (1.0, 60, 12), (1.6, 75, 15), (2.3, 95, 19)


def main() -> None:
    people = tuple(Visitor(range_m=m, heart_bpm=h, breath_bpm=b) for m, h, b in PEOPLE)
    scene = SweepScene(people=people, sweep_rate=200)
    frames = np.concatenate(list(sweeps_of(scene, DURATION_S)))
    freqs_hz = scene.freqs_hz
    vitals.analyze_sweeps(frames[:400], 200, freqs_hz=freqs_hz)  # Start-up does not count.

    started = time.process_time()
    records = vitals.analyze_sweeps(frames, 200, freqs_hz=freqs_hz)
    speed = DURATION_S / (time.process_time() - started)

    last = [r for r in records if r["type"] == "reading" and r["t"] == DURATION_S]
    n_rates = sum(reading["heart_rate_bpm"] is not None for reading in last)
    print(f"sweeps: {len(people)} people, {scene.n_steps} steps, 200 sweeps a second, one core")
    print(
        f"{speed:.0f} times real time (target: {TARGET})  {'met' if speed >= TARGET else 'MISSED'}"
    )
    print(f"{n_rates} heart rates in the last second")
