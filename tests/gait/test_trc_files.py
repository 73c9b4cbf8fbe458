"""Motion-capture files, written here from a stick figure whose motion is known exactly."""

import numpy as np
import pytest
from gnuradio.vitals import InputError
from gnuradio.vitals.simulation.gait import gait_frames_of, gait_truth_of, part_velocities_of
from gnuradio.vitals.simulation.gait_scene import GaitScene, Walker
from gnuradio.vitals.simulation.walkers import trc

SPEED_M_S, STRIDE_S, RATE_HZ = 1.1, 1.2, 60
T = np.arange(181) / RATE_HZ
PARTS = "Shoulder", "Elbow", "Wrist", "ASIS", "Knee", "Ankle", "Heel", "Toe"
PLUG_IN_GAIT = "SHO", "ELB", "WRA", "ASI", "KNE", "ANK", "HEE", "TOE"
OPENSIM = "Acromium", "Elbow", "Wrist.Lat", "ASIS", "Knee.Lat", "Ankle.Lat", "Heel", "Toe.Tip"


def foot_m(t):
    """Still for 60 % of a stride, and then at up to 5 times the walking speed."""
    strides, phase = np.divmod(t / STRIDE_S, 1)
    swing = np.clip((phase - 0.6) / 0.4, 0, 1)
    return SPEED_M_S * STRIDE_S * (strides + 0.3 + swing - np.sin(2 * np.pi * swing) / (2 * np.pi))


def figure(name="{side}.{part}", parts=PARTS, belt_m_s=0.0):
    """Markers in metres: ahead, left and up."""
    markers, hip = {}, SPEED_M_S * T
    for side, sign, late_s in ("L", 1, STRIDE_S / 2), ("R", -1, 0):
        foot = foot_m(T - late_s) + SPEED_M_S * late_s
        arm = -0.1 * np.cos(2 * np.pi * (T - late_s) / STRIDE_S)
        ahead = hip, hip + arm, hip + 2 * arm, hip, (hip + foot) / 2, foot, foot - 0.06, foot + 0.2
        heights = 1.45, 1.1, 0.85, 0.95, 0.5, 0.08, 0.03, 0.03
        for part, x, z in zip(parts, ahead, heights, strict=True):
            track = np.column_stack([x - belt_m_s * T, 0 * T + 0.15 * sign, 0 * T + z])
            markers[name.format(side=side, part=part)] = track
    return markers


def text_of(markers, unit="mm", hidden=""):
    scale = {"mm": 1000, "cm": 100}.get(unit, 1)
    lines = [
        "PathFileType\t4\t(X/Y/Z)\twalk.trc",
        "DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits",
        f"{RATE_HZ}\t{RATE_HZ}\t{len(T)}\t{len(markers)}\t{unit}",
        "Frame#\tTime\t" + "\t\t\t".join(markers),
        "\t\t" + "\t".join(f"{axis}{i + 1}" for i in range(len(markers)) for axis in "XYZ"),
        "",
    ]
    for i, row in enumerate(scale * np.hstack(list(markers.values()))):
        cells = (hidden if np.isnan(value) else f"{value:.5f}" for value in row)
        lines.append("\t".join([str(i + 1), f"{T[i]:.3f}", *cells]))
    return "\n".join(lines) + "\n"


def hiding(name, rows):
    markers = figure()
    markers[name][rows] = np.nan
    return markers


def mapped(matrix):
    return {name: track @ np.array(matrix) + 3 for name, track in figure().items()}


@pytest.fixture
def scene_of(tmp_path):
    def scene_of(content, range_m=80, **placing):
        path = tmp_path / "walk.trc"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return GaitScene(walkers=(Walker(trc=str(path), range_m=range_m, **placing),))

    return scene_of


PLAIN = text_of(figure())
SAME_WALK = {
    "plain": PLAIN,
    "metres": text_of(figure(), "m"),
    "centimetres": text_of(figure(), "cm"),
    "CRLF and BOM": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "blank rows": PLAIN.replace("\n", "\t\n\t\t\n"),
    "commas": PLAIN.replace("\t", ","),
    "commas and spaces": PLAIN.replace("\t", ", "),
    "quotes": '"' + PLAIN.replace("\t", '"\t"').replace("\n", '"\n"')[:-1],
    "spaces": PLAIN.replace("\t", "  "),
    "semicolons and decimal commas": PLAIN.replace("\t", ";").replace(".", ","),
    "cut short": PLAIN[:-3].replace(f"\t{len(T)}\t", "\t900\t"),
    "Plug-in Gait": text_of(figure("Ann Lee:{side}{part}", PLUG_IN_GAIT)),
    "OpenSim": text_of(figure(parts=OPENSIM)),
    "side last": text_of(figure("{part}_{side}")),
    "y up": text_of(mapped([[1, 0, 0], [0, 0, -1], [0, 1, 0]])),
    "z down, mirrored": text_of(mapped([[1, 0, 0], [0, 1, 0], [0, 0, -1]])),
    "diagonal": text_of(mapped([[-0.6, 0.8, 0], [-0.8, -0.6, 0], [0, 0, 1]])),
    "treadmill": text_of(figure(belt_m_s=SPEED_M_S)),
    "blank gap": text_of(hiding("L.Knee", slice(50, 55))),
    "gap at a row's end": text_of(hiding("R.Toe", slice(10, 15))).replace("\t\t\t\n", "\n"),
    "gap of zeros": text_of(hiding("L.Knee", slice(50, 55)), hidden="0"),
    "gap of NaN": text_of(hiding("L.Knee", slice(50, 55)), hidden="NaN"),
    "no toe": text_of(hiding("L.Toe", slice(None))),
}


@pytest.mark.parametrize("form", SAME_WALK)
def test_the_walk_is_the_same_however_it_is_written(scene_of, form):
    scene, t = scene_of(SAME_WALK[form]), np.arange(0.2, 2.8, 0.013)
    [parts] = part_velocities_of(scene, t)
    foot = (foot_m(t - STRIDE_S / 2 + 1e-4) - foot_m(t - STRIDE_S / 2)) / 1e-4
    hand = SPEED_M_S + 0.3 * 2 * np.pi / STRIDE_S * np.sin(2 * np.pi * t / STRIDE_S)

    assert parts["torso"] == pytest.approx(SPEED_M_S, abs=0.01)
    assert parts["foot_left"] == pytest.approx(foot, abs=0.1)
    assert parts["knee_left"] == pytest.approx((foot + SPEED_M_S) / 2, abs=0.1)
    assert np.corrcoef(parts["hand_right"], hand)[0, 1] > 0.99


def test_the_scene_lasts_as_long_as_the_file_and_has_its_steps(scene_of):
    scene = scene_of(PLAIN, range_m=10, heading_deg=180)
    [walk] = gait_truth_of(scene, 60)["subjects"][0]["walks"]

    assert sum(map(len, gait_frames_of(scene))) == 3 * 200
    assert walk["speed_m_s"] == pytest.approx(-SPEED_M_S, rel=0.01)
    assert walk["cadence_steps_min"] == pytest.approx(120 / STRIDE_S, abs=0.5)
    assert walk["mid_swings"] == pytest.approx(STRIDE_S * (0.3 + np.arange(5) / 2), abs=0.01)


def test_the_scene_ends_before_the_walker_reaches_the_radar(scene_of):
    [walk] = gait_truth_of(scene_of(PLAIN, range_m=3), 60)["subjects"][0]["walks"]
    assert walk["ranges_m"][1] == pytest.approx(1, abs=0.15)


def test_the_time_before_the_legs_are_seen_is_left_out(scene_of):
    scene = scene_of(text_of(hiding("R.Knee", slice(RATE_HZ))))
    assert gait_truth_of(scene, 60)["duration"] == pytest.approx(2)


def test_an_arm_without_markers_hangs_with_a_warning(scene_of, caplog):
    markers = {name: x for name, x in figure().items() if name not in ("L.Elbow", "L.Wrist")}
    [parts] = part_velocities_of(scene_of(text_of(markers)), T)
    assert parts["hand_left"] == pytest.approx(SPEED_M_S, abs=0.01)
    assert "left forearm" in caplog.text


REFUSED = {
    "not a TRC file": bytes(range(256)) * 9,
    "Units must be": text_of(figure(), "furlongs"),
    "correct the Units": PLAIN.replace("\tmm", "\tm"),
    "holds no motion": PLAIN[: PLAIN.index("\n1\t")] + "\n",
    "no marker on the left knee": PLAIN.replace("L.Knee", "M17"),
    "right knee is hidden": text_of(hiding("R.Knee", slice(60, 100))),
    "row 31 .* values": text_of(hiding("R.Knee", 30)).replace("\t", " "),
    "row 31 .*lost": text_of(hiding("R.Knee", 30), hidden="lost"),
    "times must rise": PLAIN + PLAIN[PLAIN.index("\n1\t") :],
    "does not walk": text_of({name: x[[0] * len(T)] for name, x in figure().items()}),
    "turns back": text_of({name: np.vstack([x[:90], x[90::-1]]) for name, x in figure().items()}),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(scene_of, cause):
    with pytest.raises(InputError, match=f"walk.trc: .*{cause}"):
        gait_frames_of(scene_of(REFUSED[cause]))


@pytest.mark.parametrize("limit", ["_MAX_BYTES", "_MAX_VALUES"])
def test_a_huge_file_is_refused(scene_of, monkeypatch, limit):
    monkeypatch.setattr(trc, limit, 1000)
    with pytest.raises(InputError, match="fewer markers"):
        gait_frames_of(scene_of(PLAIN))
