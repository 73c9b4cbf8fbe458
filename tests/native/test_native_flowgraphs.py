import numpy as np
import pytest
from gnuradio import blocks, vitals
from gnuradio.vitals import kernel
from native_support import echo, noise, run_block, source_of, tags_in, times, tone

ANY_BATCH = pytest.mark.parametrize("max_items", [29, 10_000_000])


@pytest.mark.parametrize(
    ("name", "rates", "n"),
    [
        ("ddc", (4e6, 100e3, 500), 1_000_003),
        ("ddc", (44_100, 1000, 500), 100_000),
        ("ddc", (500, 0, 500), 20_000),
        ("ddc", (17, 0, 200), 5000),
        ("ddc", (1e6, 0, 10), 1_500_000),
        ("ddc_real", (100e6, 75e6, 10_000), 500_001),
    ],
)
@ANY_BATCH
def test_the_ddc_block_gives_every_output_of_its_kernel(name, rates, n, max_items):
    x = noise(n) if name == "ddc" else noise(n).real
    sink = blocks.vector_sink_c()

    run_block(getattr(vitals, name)(*rates), [source_of(x)], sink, max_items=max_items)

    assert sink.data()
    np.testing.assert_array_equal(sink.data(), getattr(kernel, name)(*rates).process(x))


@ANY_BATCH
def test_the_16_bit_ddc_block_takes_a_radios_full_scale_to_one(max_items):
    x = 1024 * tone(1e5, 1e6, 100_000)
    source = blocks.vector_source_s(x.view(np.float32).round().astype(int).tolist(), False, 2)
    sink = blocks.vector_sink_c()

    run_block(vitals.ddc_sc16(1e6, 1e5, 500, full_scale=2048), [source], sink, max_items=max_items)

    assert len(sink.data()) >= 44
    np.testing.assert_allclose(sink.data(), 0.5, atol=1 / 4096)


@pytest.mark.parametrize(("samp_rate", "out_rate"), [(1e6, 500), (44_100, 500), (17, 200)])
def test_a_tag_stays_on_its_event_through_the_ddc(samp_rate, out_rate):
    x = np.zeros(int(max(samp_rate, 200)), complex)
    events = [int(share * len(x)) for share in (0.2113, 0.6071)]
    x[events] = 1
    tags = [(offset, "event", index) for index, offset in enumerate(events)]
    sink = blocks.vector_sink_c()

    run_block(vitals.ddc(samp_rate, 0, out_rate), [source_of(x, tags)], sink)

    level = np.abs(sink.data())
    half = len(level) * 2 // 5
    peaks = [level[:half].argmax(), half + level[half:].argmax()]
    assert tags_in(sink) == [(peak, "event", index) for index, peak in enumerate(peaks)]


@pytest.mark.parametrize("rx_rate", [48_000.0, 48_000])
def test_the_ddc_corrects_rx_rate_and_leaves_other_values(rx_rate):
    tags = [(0, "rx_freq", 2.4e9), (0, "rx_rate", rx_rate), (0, "rx_time", (12, 0.5))]
    sink = blocks.vector_sink_c()

    run_block(vitals.ddc(48_000, 1000, 500), [source_of(noise(48_000), tags)], sink)

    assert tags_in(sink) == [tags[0], (0, "rx_rate", pytest.approx(500)), tags[2]]


@pytest.mark.parametrize("has_reference", [False, True])
@ANY_BATCH
def test_the_canceller_block_equals_its_kernel_and_publishes_weights(has_reference, max_items):
    sent = tone(40 * has_reference, 500, 2700)
    inputs = [(2 - 1j) * sent + 1e-3 * noise(2700), sent][: 1 + has_reference]
    tags = [(0, "rx_rate", 500.0), (499, "a", 1), (500, "b", 2), (2699, "c", 3)]
    block, sink = vitals.clutter_canceller(500), blocks.vector_sink_c()

    messages = run_block(block, [source_of(x, tags) for x in inputs], sink, "weights", max_items)

    np.testing.assert_array_equal(sink.data(), kernel.clutter_canceller(500).process(*inputs))
    assert tags_in(sink) == tags
    assert [(m["type"], m["t"]) for m in messages] == [("weights", t) for t in range(1, 6)]
    np.testing.assert_allclose([m["weights"] for m in messages], [[2 - 1j]] * 5, atol=1e-3)
    assert block.weight() == pytest.approx(2 - 1j, abs=1e-3)
    block.reset()
    assert block.weight() == 0


@ANY_BATCH
def test_the_demod_block_equals_its_kernel_and_tags_its_mode(max_items):
    x = 2 + echo(4e-3 * np.sin(times(10, 100)), 5.8e9) + 1e-3 * noise(1000)
    block, sink = vitals.arctan_demod(100, 5.8e9), blocks.vector_sink_f()

    run_block(block, [source_of(x, [(777, "event", 1)])], sink, max_items=max_items)

    demod = kernel.arctan_demod(100, 5.8e9)
    was_linear, out = zip(*[(demod.linear(), demod.process([z])[0]) for z in x], strict=True)
    np.testing.assert_array_equal(sink.data(), out)
    assert tags_in(sink) == [
        (0, "vitals_demod", "linear"),
        (was_linear.index(False), "vitals_demod", "arctan"),
        (777, "event", 1),
    ]
    assert not block.linear()
    assert block.centre() == pytest.approx(2, abs=0.01)


def test_a_measured_offset_is_tagged_arctan_from_the_start():
    sink = blocks.vector_sink_f()

    run_block(vitals.arctan_demod(100, method="offset"), [source_of(tone(1, 100, 100))], sink)

    assert tags_in(sink) == [(0, "vitals_demod", "arctan")]


@pytest.mark.parametrize("method", ["music", "psns"])
@pytest.mark.parametrize("has_sink", [False, True])
def test_the_subspace_block_equals_its_kernel(method, has_sink):
    inputs = [tone(1.2, 10, 250) + 0.1 * noise(250), 1 + 0.1 * noise(250, seed=1)]
    inputs = inputs[: 1 + (method == "psns")]
    inputs[0][0] = np.nan
    sink = blocks.vector_sink_f(256) if has_sink else None

    block = vitals.subspace_estimator(10, method=method)
    first, *rest = run_block(block, [source_of(x) for x in inputs], sink, "rate")

    estimates = kernel.subspace_estimator(10, method=method).process(*inputs)
    fields = ["t", "rate_bpm", "snr_db", "margin_db"]
    common = {"type": "rate", "target": "line", "periodicity": None}
    assert first == dict.fromkeys(fields) | common | {"t": 15}
    assert len(rest) == 10
    assert rest == [common | {f: getattr(e, f) for f in fields} for e in estimates[1:]]
    if sink:
        expected = np.nan_to_num(np.ravel([e.spectrum_db for e in estimates]))
        np.testing.assert_array_equal(sink.data(), expected)


def test_tags_move_to_the_first_spectrum_that_holds_their_sample():
    tags = [(0, "rx_rate", 10.0), (149, "a", 1), (150, "b", 2), (169, "c", 3), (170, "d", 4)]
    sink = blocks.vector_sink_f(256)

    run_block(vitals.subspace_estimator(10, hop_s=2), [source_of(noise(250), tags)], sink)

    assert tags_in(sink) == [
        (0, "a", 1),
        (0, "rx_rate", 0.5),
        (1, "b", 2),
        (1, "c", 3),
        (2, "d", 4),
    ]
