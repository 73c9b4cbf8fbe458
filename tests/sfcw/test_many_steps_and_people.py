"""Sweeps at their limits."""

import numpy as np
from gnuradio import gr, vitals
from gnuradio.vitals.simulation.scenes import Person, SweepScene
from gnuradio.vitals.simulation.sweeps import sweeps_of
from support import command


def test_gnu_radio_has_nothing_to_say_of_500_steps(tmp_path, capfd):
    command("simulate", tmp_path / "a", "--waveform", "sfcw", "--steps", 500, "--duration", 1)
    graph, freqs_hz = gr.top_block(), 2e9 + 2e6 * np.arange(500)
    source = vitals.simulated_sweep_source(2e9, 2e6, 500, 50, duration_s=0.2, speed=0)
    resampler, radar = vitals.sweep_resampler(500, 50), vitals.sweep_vital_signs(freqs_hz, 50)
    graph.connect(source, radar)

    graph.run()
    result = command("analyze", tmp_path / "a")

    assert result.returncode == 0
    assert "buffer" not in "".join([*capfd.readouterr(), result.stdout, result.stderr])
    assert resampler.min_output_buffer(0) * 500 * 8 % 4096 == 0 < resampler.min_output_buffer(0)


def test_people_who_are_left_out_are_told_of_once(caplog):
    people = tuple(Person(range_m=1.2 + n, breath_bpm=9 + n) for n in range(10))
    scene = SweepScene(people=people, step_hz=10e6, n_steps=64, sweep_rate=5, snr_db=90)
    frames = np.concatenate(list(sweeps_of(scene, 22)))

    list(vitals.analyze_sweeps(frames, 5, freqs_hz=scene.form.freqs_hz))

    assert caplog.text.count("more than 8 people") == 1
