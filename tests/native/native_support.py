"""Signals and flowgraphs for the tests of the C++ blocks."""

import numpy as np
import pmt
from gnuradio import blocks, gr, vitals
from support import SPEED_OF_LIGHT


def figure(name, value):
    """Pass a measurement on, and print it for `pytest -s`."""
    print(f"\n{name}: {value:.4g}", end=" ")
    return value


def db(amplitude):
    return 20 * np.log10(amplitude)


def rms(x):
    return np.sqrt(np.mean(np.abs(x) ** 2))


def times(duration_s, rate):
    return np.arange(round(duration_s * rate)) / rate


def noise(n, seed=0):
    """Complex, white, and of unit power."""
    return np.random.default_rng(seed).standard_normal(2 * n).view(complex) / np.sqrt(2)


def tone(hz, rate, n):
    """exp(j 2 pi hz t), as an outer product, which is far quicker than n exponentials."""
    step = 2j * np.pi * hz / rate
    coarse, fine = np.exp(step * np.arange(0, n, 512)), np.exp(step * np.arange(512))
    return np.outer(coarse.astype(np.complex64), fine.astype(np.complex64)).ravel()[:n]


def echo(toward_m, carrier_hz):
    """The path out and back shrinks by twice the approach."""
    return np.exp(4j * np.pi * carrier_hz / SPEED_OF_LIGHT * toward_m)


def sine_in(x, t, hz):
    """c, such that x is best fitted by c sin(2 pi hz t) and a trend; a delay turns c."""
    angle = 2 * np.pi * hz * t
    basis = np.column_stack([np.sin(angle), np.cos(angle), np.ones_like(t), t])
    sine, cosine, *_ = np.linalg.lstsq(basis, x, rcond=None)[0]
    return sine + 1j * cosine


def in_pieces(process, *signals):
    """Each result of feeding the signals in pieces, among them empty ones and single samples."""
    n = len(signals[0])
    cuts = np.random.default_rng(0).integers(0, n, 60)
    cuts = np.sort(np.concatenate([cuts, cuts[:5], np.arange(20), n // 2 + np.arange(300)]))
    return [process(*piece) for piece in zip(*(np.split(x, cuts) for x in signals), strict=True)]


def source_of(samples, tags=()):
    """Tags are (offset, key, value)."""
    make = blocks.vector_source_c if np.iscomplexobj(samples) else blocks.vector_source_f
    made = [
        gr.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))
        for offset, key, value in tags
    ]
    return make(samples, False, 1, made)


def run_block(block, sources, sink, port=None, max_items=10_000_000):
    """Run to the end, and return what the message port published."""
    graph, store = gr.top_block(), blocks.message_debug()
    for index, source in enumerate(sources):
        graph.connect(source, (block, index))
    if sink:
        graph.connect(block, sink)
    if port:
        graph.msg_connect(block, port, store, "store")
    graph.run(max_items)
    return [vitals.record_from_pmt(store.get_message(i)) for i in range(store.num_messages())]


def tags_in(sink):
    tags = [(tag.offset, str(tag.key), pmt.to_python(tag.value)) for tag in sink.tags()]
    return sorted(tags, key=lambda tag: tag[:2])
