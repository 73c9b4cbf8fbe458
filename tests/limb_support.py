import numpy as np
from gnuradio import vitals
from gnuradio.vitals.simulation.gait import gait_frames_of, part_velocities_of

LIMITS_M_S = {"torso": 0.05, "knee": 0.15, "foot": 0.25, "hand": 0.25}


def frames_of(scene, duration_s):
    return np.concatenate(list(gait_frames_of(scene, duration_s)))[:, 0]


def limb_errors(scene, frames):
    """The walk's record, and each part's error at each time. Side a is one side throughout."""
    is_cw = len(scene.freqs_hz) == 1
    band = {"carrier_hz": scene.freqs_hz[0]} if is_cw else {"freqs_hz": scene.freqs_hz}
    _, walk, tracks = vitals.analyze_gait(frames, scene.frame_rate_hz, tracks=True, **band)
    truth = part_velocities_of(scene, np.array(tracks["times"]))[0]

    def errors(a, b):
        names = {
            f"{k}_{s}": f"{k}_{side}"
            for k in list(LIMITS_M_S)[1:]
            for s, side in (("a", a), ("b", b))
        }
        return {
            name: np.abs(np.array(tracks[f"{name}_m_s"], float) - truth[true_name])
            for name, true_name in {"torso": "torso", **names}.items()
        }

    both = errors("left", "right"), errors("right", "left")
    return walk, min(both, key=lambda each: np.nansum(list(each.values())))


def assert_followed(errors, kinds=tuple(LIMITS_M_S)):
    """Those kinds of part are followed, and the others never labelled."""
    for name, error in errors.items():
        kind = name.partition("_")[0]
        if kind in kinds:
            assert np.isfinite(error).mean() >= 0.7, name
            assert np.nanmean(error) < LIMITS_M_S[kind], name
        else:
            assert np.isnan(error).all(), name
