"""How much faster than real time one core reads three people from four antennas."""

import time

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.simulation.array import array_samples_of
from gnuradio.vitals.simulation.scenes import ArrayScene, ArrayVisitor

DURATION_S, TARGET = 120, 10
PEOPLE = (-40, 60, 12), (0, 75, 15), (35, 95, 19)


def main() -> None:
    people = tuple(ArrayVisitor(angle_deg=a, heart_bpm=h, breath_bpm=b) for a, h, b in PEOPLE)
    scene = ArrayScene(people=people)
    samples = np.concatenate(list(array_samples_of(scene, DURATION_S)))
    radar = scene.samp_rate, scene.carrier_hz
    vitals.analyze_array(samples[:500], *radar)  # Start-up does not count.

    started = time.process_time()
    records = vitals.analyze_array(samples, *radar, spacing_m=scene.pitch_m)
    speed = DURATION_S / (time.process_time() - started)

    last = [r for r in records if r["type"] == "reading" and r["t"] == DURATION_S]
    n_rates = sum(reading["heart_rate_bpm"] is not None for reading in last)
    verdict = "met" if speed >= TARGET else "MISSED"
    print(f"arrays: {len(people)} people, 4 antennas, {scene.samp_rate:g} S/s, one core")
    print(f"{speed:.0f} times real time (target: {TARGET})  {verdict}")
    print(f"{n_rates} heart rates in the last second")
