"""How much faster than real time one core turns a 250 S/s recording into readings."""

import time

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.simulation.cw import samples_of
from gnuradio.vitals.simulation.scenes import Person, Scene

DURATION_S = 600
SCENES = {
    "one person": Scene(),
    "one person, 25 dB more noise": Scene(snr_db=50),
    "breathing, but no heartbeat to lock on": Scene(people=(Person(heart_mm=0, sound_um=0),)),
    "a real chest": Scene(people=(Person(chest="real"),)),
    "a real chest at 61 GHz": Scene(people=(Person(chest="real"),), carrier_hz=61e9),
    "nobody": Scene(people=()),
}


def main() -> None:
    print(f"analysis: {DURATION_S} s at 250 S/s, times real time on one core (target: 100)")
    for name, scene in SCENES.items():
        samples = np.concatenate(list(samples_of(scene, DURATION_S)))
        vitals.analyze(samples[:2500], scene.samp_rate)  # Start-up does not count.
        started = time.process_time()
        vitals.analyze(samples, scene.samp_rate, scene.carrier_hz)
        print(f"{name:<40}{DURATION_S / (time.process_time() - started):6.0f}")
