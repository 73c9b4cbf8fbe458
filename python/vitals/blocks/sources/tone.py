"""The transmit tone, for a radio that has its own sink block."""

from gnuradio import blocks, gr

from ...core.errors import InputError, check_range
from ...dsp.tone import LONGEST_PERIOD, nearest_repeating, tone


class tone_source(gr.hier_block2):
    """A complex tone that repeats exactly every period samples, so that it matches the ddc's."""

    def __init__(self, samp_rate: float, if_freq: float, amplitude: float = 0.5) -> None:
        super().__init__(
            "tone_source", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, gr.sizeof_gr_complex)
        )
        check_range("samp_rate", samp_rate, 1, 1e10)
        check_range("if_freq", if_freq, -samp_rate / 2, samp_rate / 2)
        check_range("amplitude", amplitude, 0, 1)
        turns = nearest_repeating(if_freq, samp_rate)
        if abs(turns * samp_rate - if_freq) > 1e-6:
            raise InputError(
                f"a tone of {if_freq:g} Hz does not repeat within {LONGEST_PERIOD} samples; "
                f"use {float(turns * samp_rate):.6f} Hz, or a round share of the sample rate"
            )
        self.period = turns.denominator
        self.connect(blocks.vector_source_c(amplitude * tone(turns, self.period), True), self)
