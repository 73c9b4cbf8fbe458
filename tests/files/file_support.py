"""Made-up records."""

import numpy as np
from gnuradio.vitals.core.records import waveform_record

RATE = 200


def wave(t, subject=0, unit="m", size=2e-3, has_breath=True):
    """One second of sines at 0.25 Hz and, a tenth as large, 1.2 Hz."""
    breath, heart = sines(t + np.arange(RATE) / RATE, size)
    parts = breath + heart, breath if has_breath else None, heart
    return waveform_record(t, subject, RATE, unit, *parts)


def sines(times, size):
    return size * np.sin(2 * np.pi * 0.25 * times), size / 10 * np.sin(2 * np.pi * 1.2 * times)


def fed(output, records):
    for record in records:
        output.add(record)
    output.close()
