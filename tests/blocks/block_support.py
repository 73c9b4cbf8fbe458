"""Puts one block between GNU Radio's own sources and sinks."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, vitals

EITHER_RESTART = pytest.mark.parametrize("restart", ["stop", "lock"])
EPOCH_S = 1_700_000_000  # 2023-11-14T22:13:20Z

NOT_UTF8 = pmt.intern(b"\xff")
ANY_PMT = [
    pmt.PMT_NIL,
    pmt.PMT_T,
    pmt.intern("text"),
    NOT_UTF8,
    pmt.from_long(-7),
    pmt.from_uint64(2**64 - 1),
    pmt.from_double(0.25),
    pmt.from_complex(1 - 2j),
    pmt.cons(pmt.intern("a"), pmt.from_long(1)),
    pmt.list2(pmt.from_long(1), pmt.PMT_F),
    pmt.make_tuple(),
    pmt.make_tuple(pmt.intern("a"), pmt.intern("b")),
    pmt.make_vector(2, pmt.PMT_NIL),
    pmt.init_c32vector(2, [1j, 2]),
    pmt.make_s64vector(2, 1),
    pmt.to_pmt({"a": {"b": 1}}),
    pmt.dict_add(pmt.make_dict(), pmt.make_vector(1, pmt.PMT_T), pmt.PMT_T),
    pmt.cons(pmt.to_pmt({"a": 1}), pmt.make_u8vector(3, 0)),
]


def tag(offset, key, value):
    key, value = (x if isinstance(x, pmt.pmt_base) else pmt.to_pmt(x) for x in (key, value))
    return gr.python_to_tag((offset, key, value, pmt.intern("someone")))


def time_tag(offset, seconds):
    """As a USRP's source makes it, this long after EPOCH_S."""
    whole, part = pmt.from_uint64(EPOCH_S + int(seconds)), pmt.from_double(seconds % 1)
    return tag(offset, "rx_time", pmt.make_tuple(whole, part))


def foreign_tags(offset):
    """Every kind of value, under a key of someone else's, and a key that is not text."""
    return [tag(offset, "theirs", x) for x in ANY_PMT] + [tag(offset, NOT_UTF8, 1)]


def times(duration_s, rate):
    return np.arange(round(duration_s * rate)) / rate


def noise(n):
    return np.random.default_rng(0).standard_normal(2 * n).view(complex) / np.sqrt(2)


def wait_until(condition):
    """The test's own timeout ends a wait that is in vain."""
    while not condition():
        time.sleep(0.005)


def source_of(samples, tags=(), repeat=False):
    make = blocks.vector_source_c if np.iscomplexobj(samples) else blocks.vector_source_f
    return make(samples.tolist(), repeat, 1, list(tags))


class Bench:
    """outputs has a letter for each one: c is complex, f is float and s is a spectrum."""

    def __init__(self, block, outputs="", port=None):
        self.block, self.graph = block, gr.top_block()
        self._outputs, self._port = outputs, port

    def run(self, *inputs, tags=()):
        self._wire([source_of(x, tags) for x in inputs])
        self.graph.run()
        return self

    def start(self, *inputs, repeat=False):
        sources = [source_of(x, repeat=repeat) for x in inputs]
        for source in sources:
            source.set_max_output_buffer(1024)  # Small batches, so that it can be stopped at once.
        self._wire(sources)
        self.graph.start()
        return self

    def restart(self, how, *inputs, tags=()):
        """Break off in mid-stream, and go on with new sources and sinks."""
        if how == "lock":
            self.graph.lock()
        else:
            self.stop()
        for ends in self._edges:
            self.graph.disconnect(*ends)
        if self._port:
            self.graph.msg_disconnect(self.block, self._port, self._store, "store")
        self._wire([source_of(x, tags) for x in inputs])
        self.graph.unlock() if how == "lock" else self.graph.start()
        return self

    def stop(self):
        self.graph.stop()
        return self.wait()

    def wait(self):
        self.graph.wait()
        return self

    def data(self, index=0):
        return np.array(self._sinks[index].data())

    def tags(self, index=0):
        return self._sinks[index].tags()

    def values(self, key, index=0):
        """The offset and value of each tag that has this key."""
        found = [t for t in self.tags(index) if pmt.eq(t.key, pmt.intern(key))]
        return [(t.offset, pmt.to_python(t.value)) for t in found]

    def records(self):
        store = self._store
        return [vitals.record_from_pmt(store.get_message(i)) for i in range(store.num_messages())]

    def _wire(self, sources):
        makers = {"c": blocks.vector_sink_c, "f": blocks.vector_sink_f}
        makers["s"] = lambda: blocks.vector_sink_f(256)
        self._sinks, self._store = [makers[k]() for k in self._outputs], blocks.message_debug()
        self._edges = [(source, (self.block, i)) for i, source in enumerate(sources)]
        self._edges += [((self.block, i), sink) for i, sink in enumerate(self._sinks)]
        for ends in self._edges:
            self.graph.connect(*ends)
        if self._port:
            self.graph.msg_connect(self.block, self._port, self._store, "store")
