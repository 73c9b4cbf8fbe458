"""What a radar hears of a simulated walker, as frames, from the block and in a recording."""

import json

import numpy as np
import pytest
from gnuradio import blocks, gr, vitals
from gnuradio.vitals.simulation.gait import gait_frames_of, gait_truth_of
from gnuradio.vitals.simulation.gait_scene import GaitScene, Walker
from support import SPEED_OF_LIGHT, command, refusal

BARE = {"furniture": (), "leakage_db": -300, "snr_db": 300}
CW = {"freqs_hz": (5.8e9,), "frame_rate_hz": 500}


def frames_of(duration_s, *walkers, **radar):
    scene = GaitScene(walkers=walkers, **radar)
    return np.concatenate(list(gait_frames_of(scene, duration_s)))


def power_db(frames):
    return 10 * np.log10(np.mean(abs(frames) ** 2))


def profile_of(frames):
    """The ranges and their power, for steps of 20 MHz."""
    power = (abs(np.fft.ifft(frames[:, 0] * np.hanning(50), 500)) ** 2).mean(0)
    return np.arange(500) / 500 * SPEED_OF_LIGHT / 40e6, power


@pytest.mark.parametrize(("heading_deg", "speed_m_s"), [(0, 1.2), (180, -1.2)])
def test_the_strongest_doppler_is_twice_the_speed_over_the_wavelength(heading_deg, speed_m_s):
    samples = frames_of(2.4, Walker(heading_deg=heading_deg), **CW, **BARE)[:, 0, 0]
    power = (abs(np.fft.fft(samples.reshape(-1, 60) * np.hanning(60), 500)) ** 2).mean(0)

    doppler_hz = np.fft.fftfreq(500, 1 / 500)[power.argmax()]

    assert doppler_hz * SPEED_OF_LIGHT / 5.8e9 / 2 == pytest.approx(speed_m_s, abs=0.15)


def test_a_walker_and_their_ghost_show_at_their_ranges():
    frames = frames_of(0.1, Walker(range_m=4, starts_s=5), ghosts=((2, -6),), **BARE)
    ranges_m, power = profile_of(frames)
    direct, ghost = power * (ranges_m < 5), power * (ranges_m > 5)

    assert ranges_m[direct.argmax()] == pytest.approx(4, abs=0.08)
    assert ranges_m[ghost.argmax()] == pytest.approx(6, abs=0.08)
    assert 10 * np.log10(ghost.max() / direct.max()) == pytest.approx(-6, abs=0.2)


def test_the_snr_is_that_of_one_sample_in_the_middle_of_the_walk():
    # Over so wide a band the scatterers' powers add.
    radar = {"freqs_hz": tuple(np.linspace(1e9, 3e11, 300)), "frame_rate_hz": 20}
    echo = frames_of(2.1, Walker(stops_s=4), **radar | BARE)
    noisy = frames_of(2.1, Walker(stops_s=4), **radar | BARE | {"snr_db": 20})
    assert power_db(echo[40]) - power_db(noisy - echo) == pytest.approx(20, abs=1)


def test_twice_the_range_costs_12_db():
    radar = {"freqs_hz": tuple(np.linspace(1e9, 3e11, 100)), "frame_rate_hz": 5} | BARE
    frames = frames_of(36, Walker(range_m=40, heading_deg=180), **radar)
    near, far = frames[:12], frames[167:179]  # About 41.3 and 81.4 m.
    assert power_db(near) - power_db(far) == pytest.approx(40 * np.log10(81.4 / 41.3), abs=0.7)


def test_half_a_wavelength_along_the_line_adds_pi_times_the_sine():
    walker = Walker(range_m=20, side_m=20 * np.tan(np.radians(30)))
    frames = frames_of(0.2, walker, n_antennas=2, **CW, **BARE)
    assert np.angle(np.vdot(frames[:, 0], frames[:, 1])) == pytest.approx(np.pi / 2, abs=0.05)


def test_a_standing_person_breathes():
    radar = BARE | {"freqs_hz": (5.8e9,), "frame_rate_hz": 10}
    samples = frames_of(8, Walker(starts_s=20), **radar)
    assert 0.1 < np.std(samples) < 1


def test_there_is_no_echo_before_entering_or_after_leaving():
    walker = Walker(enters_s=1, leaves_s=3)
    frames = frames_of(4, walker, **CW, **BARE)
    [subject] = gait_truth_of(GaitScene(walkers=(walker,)), 4)["subjects"]

    assert power_db(frames[:500]) < -200
    assert power_db(frames[1500:]) < -200
    assert power_db(frames[750:1250]) > -15
    assert (
        [subject["walks"][0]["start"], subject["walks"][0]["end"]] == subject["present"] == [1, 3]
    )


def test_a_shorter_duration_gives_the_start_of_the_same():
    walkers = Walker(variability=0.05), Walker(range_m=2, heading_deg=180)
    assert np.array_equal(frames_of(0.7, *walkers), frames_of(1.3, *walkers)[:140])


@pytest.mark.parametrize("n_steps", [1, 8])
def test_the_block_gives_the_scene_s_frames(n_steps):
    source = vitals.simulated_walk_source(
        n_steps=n_steps, walkers=[{"range_m": 5}], n_antennas=2, duration_s=0.5, speed=0
    )
    sink, top = blocks.vector_sink_c(2 * n_steps), gr.top_block()
    top.connect(source, sink)
    top.run()

    freqs_hz = tuple(3e9 + 20e6 * np.arange(n_steps))
    frames = frames_of(0.5, Walker(range_m=5), freqs_hz=freqs_hz, n_antennas=2)
    assert np.array_equal(sink.data(), frames.ravel())


def test_the_block_refuses_an_unknown_key():
    with pytest.raises(vitals.InputError, match="pace"):
        vitals.simulated_walk_source(walkers=[{"pace": 1}])


@pytest.mark.parametrize(("waveform", "n_values"), [("cw", 1000), ("sfcw", 200 * 100)])
def test_simulate_records_until_a_second_after_the_last_walk(tmp_path, waveform, n_values):
    walker = "stop=2,back=3-5"
    result = command("simulate", tmp_path / "walk", "--waveform", waveform, "--walker", walker)
    truth = json.loads((tmp_path / "walk.truth.json").read_text())

    assert "Walker 1 goes from 7.0 m" in result.stderr
    assert [np.sign(walk["speed_m_s"]) for walk in truth["subjects"][0]["walks"]] == [1, -1]
    assert (tmp_path / "walk.sigmf-data").stat().st_size == 6 * n_values * 8


@pytest.mark.parametrize(
    ("options", "cause"), [(["pace=1"], "'pace=1'"), (["speed=1", "--bits", "8"], "--bits")]
)
def test_simulate_names_what_a_walker_cannot_use(tmp_path, options, cause):
    assert cause in refusal("simulate", tmp_path / "walk", "--walker", *options)
