import numpy as np
from gnuradio.vitals.gait.detection.finder import WalkFinder
from gnuradio.vitals.gait.radar import Radar
from gnuradio.vitals.gait.records import walk_record
from gnuradio.vitals.gait.steps import steps_of
from gnuradio.vitals.gait.walk import PARTS, Tracks, Walk
from gnuradio.vitals.simulation.gait import gait_frames_of, gait_truth_of

CW = {"freqs_hz": (5.8e9,), "frame_rate_hz": 775}
NO_TRACKS = Tracks(np.empty(0), np.empty((0, len(PARTS))), None)


def simulated(scene, duration_s):
    """The frames, and the radar."""
    radar = Radar(scene.frame_rate_hz, np.array(scene.freqs_hz), scene.n_antennas)
    return np.concatenate(list(gait_frames_of(scene, duration_s))), radar


def true_walk(scene, duration_s):
    return gait_truth_of(scene, duration_s)["subjects"][0]["walks"][0]


def found_in(frames, radar):
    finder = WalkFinder(radar)
    return finder.process(frames) + finder.finish()


def walks_in(frames, radar):
    return [walk for walk in found_in(frames, radar) if isinstance(walk, Walk)]


def records_of(frames, radar):
    return [
        walk_record(walk, steps_of(walk, radar), NO_TRACKS, radar)
        for walk in walks_in(frames, radar)
    ]


def noise(shape, seed=0):
    return np.random.default_rng(seed).standard_normal((*shape, 2)).view(complex)[..., 0]
