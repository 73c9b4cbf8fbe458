"""The stepper, against radios that are a few lines of NumPy."""

import queue
import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, vitals
from gnuradio.vitals import kernel

C = 299_792_458
RATE, START, STEP, N = 1e6, 2e9, 20e6, 8
DWELL_N, SETTLE_N = 100, 30
BURST = DWELL_N + SETTLE_N
PLAN = RATE, START, STEP, N, DWELL_N / RATE, SETTLE_N / RATE
FREQS = START + STEP * np.arange(N)
ECHO = np.exp(-4j * np.pi * FREQS * 1.3 / C)


def tag(offset, key, value):
    if key == "rx_time":
        value = pmt.make_tuple(pmt.from_uint64(int(value[0])), pmt.from_double(value[1]))
    else:
        value = pmt.to_pmt(value)
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": value})


def burst(step, n=BURST):
    """Wild while it settles."""
    return np.where(np.arange(n) < SETTLE_N, 50, ECHO[step]).astype(np.complex64)


def sweeps_from(bursts, tags=(), style="none"):
    """bursts are (step, samples). Gives the sweeps, and their tags by key and offset."""
    starts = np.cumsum([0] + [len(samples) for _, samples in bursts]).tolist()
    tunings = [
        tag(at, "rx_freq", float(FREQS[step] * (1 + 3e-6)))
        for at, (step, _) in zip(starts, bursts, strict=False)
    ]
    source = blocks.vector_source_c(
        np.concatenate([samples for _, samples in bursts]), tags=[*tags, *tunings]
    )
    graph, sink = gr.top_block(), blocks.vector_sink_c(N)
    graph.connect(source, vitals.sfcw_stepper(*PLAN, style=style), sink)
    graph.run()
    found = {}
    for item in map(gr.tag_to_python, sink.tags()):
        found.setdefault(item.key, {})[item.offset] = item.value
    return np.reshape(sink.data(), (-1, N)), found


def whole(n_sweeps):
    return [(step, burst(step)) for _ in range(n_sweeps) for step in range(N)]


def test_the_figures_follow_from_the_plan():
    stepper = vitals.sfcw_stepper(*PLAN)
    sweep_s = N * BURST / RATE

    assert stepper.frequencies_hz() == pytest.approx(FREQS)
    assert stepper.resolution_m() == pytest.approx(C / (2 * N * STEP))
    assert stepper.unambiguous_range_m() == pytest.approx(C / (2 * STEP))
    assert stepper.unambiguous_speed_m_s() == pytest.approx(C / FREQS[-1] / 4 / sweep_s)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"max_hz": 2.1e9}, "the radio tunes from"),
        ({"min_hz": 2.01e9}, "the radio tunes from"),
        ({"if_freq": 1e3}, "a cycle of if_freq"),
        ({"if_freq": 6e5}, "if_freq must be in"),
        ({"timeout_s": float("nan")}, "timeout_s must be in"),
        ({"style": "osmo"}, "style must be one of vitals, soapy, uhd, none"),
    ],
)
def test_a_plan_that_cannot_work_is_refused(change, words):
    with pytest.raises(ValueError, match=words):
        vitals.sfcw_stepper(*PLAN, **change)


def through_kernel(make, piece=BURST, **settings):
    """One sweep, as commanded. make(step, sample numbers) gives the inputs."""
    stepper, sweeps = kernel.sfcw_stepper(*PLAN, **settings), []
    for step in range(N):
        assert stepper.take_command() == FREQS[step]
        stepper.tuned(FREQS[step] + 3)
        inputs = make(step, step * BURST + np.arange(BURST))
        for at in range(0, BURST, piece):
            assert stepper.take_command() is None
            sweeps += stepper.process(*(samples[at : at + piece] for samples in inputs))
    (sweep,) = sweeps
    return sweep


@pytest.mark.parametrize("if_freq", [13e3, -100e3, 237e3])
def test_a_dc_offset_does_not_reach_a_tone_at_the_if(if_freq):
    def make(step, n):
        return [100 + ECHO[step] * np.exp(2j * np.pi * if_freq * n / RATE)]

    sweep = through_kernel(make, if_freq=if_freq)

    assert sweep.steps == pytest.approx(ECHO, abs=1e-4)
    assert np.array_equal(through_kernel(make, 7, if_freq=if_freq).steps, sweep.steps)


def test_the_reference_cancels_the_phase_of_each_retune():
    phases = np.random.default_rng(0).uniform(0, 7, N)

    def make(step, n):
        tone = 0.3 * np.exp(1j * (phases[step] + 0.2 * np.pi * n))
        return ECHO[step] * tone + 0.1, tone - 0.5j

    sweep = through_kernel(make, if_freq=100e3, reference=True)

    assert sweep.steps == pytest.approx(ECHO, abs=1e-5)


@pytest.mark.parametrize(("offset", "noise"), [(0, 1), (30, 1), (30, 0), (0, 0)])
def test_a_reference_without_a_tone_breaks_the_sweep(offset, noise):
    rng = np.random.default_rng(0)

    def make(step, n):
        return np.ones(BURST), offset + noise * rng.standard_normal(2 * BURST).view(complex)

    sweep = through_kernel(make, if_freq=100e3, reference=True)

    assert np.isnan(sweep.steps).all()
    assert "reference" in sweep.fault


@pytest.mark.parametrize("style", ["none", "vitals"])
@pytest.mark.parametrize("step", [0, 3, N - 1])
@pytest.mark.parametrize(
    ("harm", "reason"),
    [
        (lambda step: [], "a step is missing"),
        (lambda step: [(step, burst(step, BURST - 1))], "a step was cut short"),
        (lambda step: [(step, burst(step) * np.nan)], "samples are missing"),
    ],
)
def test_a_broken_sweep_is_marked_and_shifts_no_other(style, step, harm, reason):
    bursts = whole(3)
    bursts[N + step : N + step + 1] = harm(step)

    sweeps, tags = sweeps_from(bursts, style=style)

    assert sweeps[[0, 2]] == pytest.approx(np.array([ECHO, ECHO]), abs=1e-6)
    assert np.isnan(sweeps[1]).all()
    assert tags["vitals_gap"] == {1: reason}


def test_stale_samples_and_repeated_answers_are_dropped():
    bursts = [(5, burst(0)), *((step, np.r_[samples, 9, 9, 9]) for step, samples in whole(2))]
    bursts.insert(4, (2, burst(0)))

    sweeps, tags = sweeps_from(bursts, style="vitals")

    assert sweeps == pytest.approx(np.array([ECHO, ECHO]), abs=1e-6)
    assert "vitals_gap" not in tags


def test_time_follows_rx_time_and_other_tags_move_to_their_sweep():
    sweep_n = N * BURST
    tags = [
        tag(0, "rx_time", (1_700_000_000, 0.75)),
        tag(0, "rx_rate", RATE),
        tag(sweep_n, "rx_time", (1_700_000_001, 0.25)),
        tag(sweep_n + 5, "vitals_marker", "cough"),
        tag(2 * sweep_n, "theirs", 7),
        tag(2 * sweep_n, "vitals_gap", "clipped"),
    ]

    _, found = sweeps_from(whole(3), tags)

    times = np.array([0, 0.5, 0.5 + sweep_n / RATE]) + sweep_n / RATE / 2
    assert list(found.pop("vitals_time").values()) == pytest.approx(times, abs=1e-9)
    assert found == {
        "rx_time": {0: (1_700_000_000, 0.75)},
        "vitals_marker": {1: "cough"},
        "theirs": {2: 7},
        "vitals_gap": {2: "clipped"},
    }


def test_a_source_that_never_tags_is_asked_again_and_then_reported():
    stepper = kernel.sfcw_stepper(*PLAN, timeout_s=1e-3)
    wait = np.ones(1000 + BURST)

    answers = [(stepper.take_command(), stepper.process(wait)) for _ in range(3)]

    assert [(command, len(sweeps)) for command, sweeps in answers] == [
        (START, 0),
        (START, 0),
        (START, 1),
    ]
    assert answers[2][1][0].fault == "the radio did not report tuning to 2000 MHz"


class BurstRadio(gr.sync_block):
    """Sends nothing but one burst for each command that it hears."""

    def __init__(self, n_bursts, deaf_to):
        super().__init__("radio", None, [np.complex64])
        self.commands, self._todo, self._left, self._deaf_to = [], queue.Queue(), n_bursts, deaf_to
        self.message_port_register_in(pmt.intern("command"))
        self.set_msg_handler(pmt.intern("command"), self._hear)
        self.set_output_multiple(BURST)
        self.set_blkd_input_timer_value(1)

    def _hear(self, message):
        if len(self.commands) != self._deaf_to:
            self._todo.put(pmt.to_python(message)["freq"])
        self.commands.append(pmt.to_python(message))

    def work(self, inputs, outputs):
        if not self._left:
            return -1
        if self._todo.empty():
            return 0
        freq, self._left = self._todo.get(), self._left - 1
        self.add_item_tag(0, tag(self.nitems_written(0), "rx_freq", freq))
        outputs[0][:BURST] = burst(round((freq - START) / STEP))
        return BURST


def closed_loop(deaf_to=None, **settings):
    graph, radio, sink = gr.top_block(), BurstRadio(2 * N, deaf_to), blocks.vector_sink_c(N)
    stepper = vitals.sfcw_stepper(*PLAN, **settings)
    graph.connect(radio, stepper, sink)
    graph.msg_connect(stepper, "command", radio, "command")
    rescue = threading.Timer(60, graph.stop)
    rescue.start()
    graph.run()
    rescue.cancel()
    return radio.commands, np.reshape(sink.data(), (-1, N))


@pytest.mark.parametrize(
    ("style", "extra"), [("vitals", {}), ("soapy", {}), ("uhd", {"tag": True})]
)
def test_a_radio_that_is_silent_between_steps_is_stepped(style, extra):
    commands, sweeps = closed_loop(style=style, timeout_s=100)

    assert commands[: 2 * N] == [{"freq": freq} | extra for freq in np.tile(FREQS, 2)]
    assert sweeps == pytest.approx(np.array([ECHO, ECHO]), abs=1e-6)


def test_a_lost_command_is_repeated_and_costs_one_sweep():
    commands, sweeps = closed_loop(deaf_to=3, timeout_s=0.7)

    assert commands[3] == commands[4] == {"freq": FREQS[3]}
    assert np.isnan(sweeps[0]).all()
    assert sweeps[1] == pytest.approx(ECHO, abs=1e-6)
