"""What the tests and the benchmark of the unusual receivers share."""

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.frontends.setups.registry import scene_choice
from gnuradio.vitals.recordings.sigmf_writer import SigmfWriter
from gnuradio.vitals.simulation.cw import samples_of
from gnuradio.vitals.simulation.scenes import ArrayVisitor, Scene
from gnuradio.vitals.simulation.setups.pulsed import PulsedSingleScene
from support import SPEED_OF_LIGHT, rate_errors, readings

# The wearer of a tag, and a nearer person without one.
TWO_PEOPLE = ArrayVisitor(range_m=1.5), ArrayVisitor(heart_bpm=95, breath_bpm=22)


def someone(seed, **more):
    heart_bpm, breath_bpm = np.random.default_rng(seed).uniform((55, 10), (100, 20))
    return ArrayVisitor(heart_bpm=heart_bpm, breath_bpm=breath_bpm, **more)


def errors(some_readings, trial, name):
    """NaN where there is no rate."""
    return np.abs(rate_errors(some_readings, trial.subjects[0], name))


def with_empty_room(setup, folder):
    """The set-up that reads a packet scene, with a recording of its empty room on another day."""
    kind, fields = scene_choice(setup)
    scene, path = kind(**fields, people=(), seed=99), folder / "empty.sigmf-meta"
    writer = SigmfWriter(path, scene.samp_rate, scene.carrier_hz, 0, overwrite=True)
    writer.write(np.concatenate(list(scene.samples(30))))
    writer.close()
    return f"packet:rate={scene.packet_rate},empty={path}"


def at_the_fundamental(trial, duration_s, start):
    """The readings of an ordinary receiver, in the room of a tag."""
    scene = trial.scene
    plain = Scene(people=scene.people, carrier_hz=scene.carrier_hz / 2, seed=scene.seed)
    samples = np.concatenate(list(samples_of(plain, duration_s)))
    return readings(vitals.analyze(samples, plain.samp_rate, plain.carrier_hz), start)


def null_sweep():
    """One mixer's low IF, at ranges over a quarter of a wavelength: a null point and an optimum."""
    ranges_m = 1 + np.arange(8) / 8 * SPEED_OF_LIGHT / 2.4e9 / 4
    return [_low_if(range_m) for range_m in ranges_m]


def _low_if(range_m):
    """The published demodulation: one real channel, mixed down from the pulse rate."""
    people = (ArrayVisitor(range_m=range_m),)
    scene = PulsedSingleScene(people=people, snr_db=140, clutter_db=-300, clock_ppm=0)
    ddc = vitals.kernel.ddc_real(scene.samp_rate, scene.pulse_rate, 20)
    return ddc.process(np.concatenate(list(scene.samples(5)))[:, 0]).astype(complex)


def q_over_i_db(channel):
    """The least power of the movement in any direction, over the most."""
    least, most = np.linalg.eigvalsh(np.cov(channel.real, channel.imag))
    return 10 * np.log10(least / most)
