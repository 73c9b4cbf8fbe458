"""Methods that are called from the test's thread while the scheduler's threads work."""

import inspect
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import pytest
from block_support import noise, source_of, wait_until
from camera.pulse_support import even_rois, pulse_of, skin_of
from gnuradio import blocks, gr, vitals
from gnuradio.vitals.blocks.sinks.records import RecordConsumer
from modules.module_support import sound_card
from support import ROOT, of_type

FREQS_HZ = 2.4e9 + 25e6 * np.arange(4)
PLAN = 1e5, 2.4e9, 25e6, 4, 5e-4, 2e-4


@contextmanager
def running(radar, *ports):
    """Yields the records so far."""
    graph, records = gr.top_block(), []
    sink = RecordConsumer(records.append)
    for index, port in enumerate(ports):
        graph.connect(port, (radar, index))
    graph.msg_connect(radar, "records", sink, "records")
    graph.start(200)
    try:
        yield records
    finally:
        graph.stop()
        graph.wait()
    assert radar.error is None
    times = [reading["t"] for reading in of_type(records, "reading")]
    assert times == list(range(1, len(times) + 1))


def hiss(width=1):
    return blocks.vector_source_c(noise(4999 * width).tolist(), True, width)


def skin():
    t = np.arange(1800) / 30
    rois = even_rois(t, skin_of(0.005 * pulse_of(t)[0]))
    return blocks.vector_source_f(rois.ravel().tolist(), True, rois.shape[1])


def stepped():
    source = vitals.stepped_radio_source("sim:speed=0", *PLAN, 1e4, 5)
    return [vitals.sfcw_radar(*PLAN, 5, 1e4, reference=True), (source, 0), (source, 1)]


def radio(*_):
    source = vitals.radio_source("sim:speed=0", 4000, 2.45e9, 1000)
    return [vitals.cw_radar(4000, 2.45e9, 1000), (source, 0)]


def camera(folder, _):
    rows = "".join(f"{n / 10},190,140,115\n" for n in range(3000))
    (folder / "a.csv").write_text(f"time,r,g,b\n{rows}")
    return [vitals.camera_vital_signs(), (vitals.camera_source(folder / "a.csv", speed=20), 0)]


def card(folder, monkeypatch):
    monkeypatch.setenv("ALSA_CONFIG_PATH", sound_card(folder, noise(9999) / 99)["ALSA_CONFIG_PATH"])
    return [vitals.cw_radar(8000), (vitals.sound_card_source("radar", 8000), 0)]


def feed(*_):
    return [vitals.cw_radar(8000), (vitals.feed_source("file:/dev/zero", 8000), 0)]


RADARS = {
    "array_radar": lambda: [vitals.array_radar(100, 2), hiss(), hiss()],
    "array_vital_signs": lambda: [vitals.array_vital_signs(100, 2), hiss(2)],
    "camera_vital_signs": lambda: [vitals.camera_vital_signs(), skin()],
    "cw_radar": lambda: [vitals.cw_radar(100), hiss()],
    "fmcw_vital_signs": lambda: [
        vitals.fmcw_vital_signs(60e9, 50e12, 2e6, 8, 50, conjugate=True),
        hiss(8),
    ],
    "profile_vital_signs": lambda: [vitals.profile_vital_signs([1, 2, 3, 4], 50), hiss(4)],
    "sfcw_radar": stepped,
    "sweep_vital_signs": lambda: [vitals.sweep_vital_signs(FREQS_HZ, 50), hiss(4)],
    "vital_signs": lambda: [vitals.vital_signs(100), hiss()],
}
SOURCES = {
    "camera_source": camera,
    "feed_source": feed,
    "radio_source": radio,
    "sound_card_source": card,
    "stepped_radio_source": lambda *_: stepped(),
}


def test_every_setter_and_callback_is_tested_here():
    classes = [x for name in vitals.__all__ if inspect.isclass(x := getattr(vitals, name))]
    inherited = {*dir(gr.basic_block), *dir(gr.hier_block2), *dir(vitals.ddc.__base__)}
    setters = {name for x in classes for name in dir(x) if name.startswith("set_")} - inherited
    with_callbacks = [x.name for x in (ROOT / "grc").iterdir() if "callbacks:" in x.read_text()]

    assert setters == {"set_waveforms"}
    assert sorted(with_callbacks) == [f"vitals_{name}.block.yml" for name in RADARS]
    assert {x.__name__ for x in classes if hasattr(x, "mark")} == set(SOURCES)


@pytest.mark.parametrize("name", RADARS)
def test_waveforms_are_switched_on_and_off_and_a_bad_value_changes_nothing(name):
    radar, *ports = RADARS[name]()
    is_camera = name.startswith("camera")  # It has waveforms only beside a heart rate.

    def wait_for_a_second(has_waveforms):
        first = len(records)

        def has_come():
            new = records[first:]
            ends = [i for i, record in enumerate(new) if record["type"] == "reading"]
            return any(
                has_waveforms == any(r["type"] in ("aim", "waveform") for r in new[start:end])
                for start, end in pairwise(ends)
                if new[end]["heart_rate_bpm"] or not is_camera
            )

        wait_until(has_come)

    with running(radar, *ports) as records:
        for is_on in False, True, False:
            for value in [True, 0, np.True_] * 100 + [is_on]:
                radar.set_waveforms(value)
            for bad in "False", None, [True]:
                with pytest.raises(vitals.InputError, match="True or False"):
                    radar.set_waveforms(bad)
            wait_for_a_second(is_on)


@pytest.mark.parametrize("name", SOURCES)
def test_every_marker_comes_once_and_in_order(name, tmp_path, monkeypatch):
    radar, *ports = SOURCES[name](tmp_path, monkeypatch)
    source = ports[0][0]
    # As Python reads a byte that is not UTF-8, from a file's name or a command line.
    labels = [*range(50), "", "caf\udce9", "last"]

    with running(radar, *ports) as records:
        wait_until(lambda: of_type(records, "reading"))
        for label in labels:
            source.mark(label)
        wait_until(lambda: source.error or len(of_type(records, "marker")) >= len(labels))

    assert source.error is None
    markers = of_type(records, "marker")
    assert [marker["label"] for marker in markers] == [*map(str, range(50)), "", "caf?", "last"]
    assert markers[0]["t"] > 0.9


def test_the_canceller_converges_afresh_on_reset_and_the_demodulator_can_be_read():
    t = np.arange(1000) / 100
    level = blocks.add_const_cc(3)
    canceller, demod = vitals.clutter_canceller(100, 10, 1e9), vitals.arctan_demod(100)
    graph, source = gr.top_block(), source_of(np.exp(2j * np.pi * t), repeat=True)
    graph.connect(source, level, canceller, blocks.null_sink(8))
    graph.connect(source, demod, blocks.null_sink(4))

    def let_pass(n_items):
        until = canceller.nitems_read(0) + n_items
        wait_until(lambda: canceller.nitems_read(0) > until)

    graph.start(500)
    try:
        let_pass(1000)
        level.set_k(3.5)  # Too small beside the echo to be taken for a step.
        let_pass(20_000)
        held = canceller.weight()
        for _ in range(200):
            canceller.reset()
            assert np.isfinite(canceller.weight())
        let_pass(2000)
        wait_until(lambda: not demod.linear())
        afresh, centre = canceller.weight(), demod.centre()
    finally:
        graph.stop()
        graph.wait()

    assert (held, afresh, centre) == pytest.approx((3, 3.5, 0), abs=0.01)
