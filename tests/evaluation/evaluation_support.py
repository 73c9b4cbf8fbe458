"""A person with known beats and breaths, their instruments' signals, and a perfect radar."""

import struct

import numpy as np
import pytest
from gnuradio.vitals import InputError
from gnuradio.vitals.evaluation.references.formats import read_reference
from support import true_rate

DURATION_S = 120
ECG_RATE, BELT_RATE = 250, 25


def rhythm(interval_s, spread, seed=0, duration_s=DURATION_S):
    """Event times, whose intervals vary at random by the share spread."""
    noise = np.random.default_rng(seed).standard_normal(int(2 * duration_s / interval_s))
    times = np.cumsum(interval_s * (1 + spread * noise)).round(3)
    return times[times < duration_s - 0.5]


BEATS, BREATHS = rhythm(0.85, 0.04), rhythm(4.0, 0.08, seed=1)


def ecg(rate=ECG_RATE, beats=BEATS):
    """In mV: P, Q, R, S and T waves, with a wandering baseline and noise."""
    t = np.arange(DURATION_S * rate) / rate
    signal = 0.3 * np.sin(1.5 * t) + 0.02 * np.random.default_rng(2).standard_normal(len(t))
    waves = (
        (-0.16, 0.15, 0.03),
        (-0.03, -0.1, 0.01),
        (0, 1.2, 0.013),
        (0.03, -0.25, 0.01),
        (0.25, 0.3, 0.06),
    )
    for beat in beats:
        near = slice(*np.searchsorted(t, [beat - 0.5, beat + 0.5]))
        for delay, height, width in waves:
            signal[near] += height * np.exp(-(((t[near] - beat - delay) / width) ** 2))
    return signal


def belt(rate=BELT_RATE):
    """It peaks at each of BREATHS."""
    t = np.arange(DURATION_S * rate) / rate
    turns = np.interp(t, [0, *BREATHS, BREATHS[-1] + 4], np.arange(len(BREATHS) + 2))
    return 5 + np.cos(2 * np.pi * turns) + 0.02 * np.random.default_rng(3).standard_normal(len(t))


def reference(path, rate=None, **names):
    return read_reference(path, names, rate)


def complaint(path, rate=None, **names):
    with pytest.raises(InputError) as error:
        reference(path, rate, **names)
    return str(error.value)


def assert_times(events, expected, tolerance_s):
    """The same events, but for the few seconds at each end in which a detector may miss one."""
    inner = expected[(expected > 5) & (expected < expected[-1] - 5)]
    found = events.times[(events.times > inner[0] - 0.3) & (events.times < inner[-1] + 0.3)]
    np.testing.assert_allclose(found, inner, rtol=0, atol=tolerance_s)
    assert all(end < 5 for _, end in events.bad)


def radar_records(beats=BEATS, breaths=BREATHS, duration_s=DURATION_S, start_utc=None):
    """What a radar would report if it saw exactly these events."""

    def rate(times, t, window_s):
        value = float(true_rate(times[(times >= t - window_s) & (times <= t)], t, window_s))
        return None if np.isnan(value) else value

    beats, breaths = (x[(x >= 0) & (x < duration_s)] for x in (beats, breaths))
    return [
        {"type": "run", "format": 1, "start_utc": start_utc},
        *({"type": "beat", "t": float(t)} for t in beats),
        *({"type": "breath", "t": float(t)} for t in breaths),
        *(
            {
                "type": "reading",
                "t": t,
                "heart_rate_bpm": rate(beats, t, 10),
                "breath_rate_bpm": rate(breaths, t, 30),
            }
            for t in range(1, duration_s + 1)
        ),
    ]


def write_xdf(path, streams):
    """XDF 1.0, from its specification. A stream is (name, type, rate, stamps, values, lag_s).

    lag_s is how far the stream's clock is behind the recorder's.
    """

    def counted(number):
        return struct.pack("<BI", 4, number)

    def chunk(tag, content):
        return counted(len(content) + 2) + struct.pack("<H", tag) + content

    head = [b"XDF:", chunk(1, b"<info><version>1.0</version></info>")]
    body, feet = [], []
    for number, (name, kind, rate, stamps, values, lag_s) in enumerate(streams, 1):
        key, is_text = struct.pack("<I", number), isinstance(values[0], str)
        info = (
            f"<info><name>{name}</name><type>{kind}</type><channel_count>1</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate><desc/>"
            f"<channel_format>{'string' if is_text else 'float32'}</channel_format></info>"
        )
        head.append(chunk(2, key + info.encode()))
        rows = [
            struct.pack("<Bd", 8, stamp - lag_s)
            + (counted(len(value)) + value.encode() if is_text else struct.pack("<f", value))
            for stamp, value in zip(stamps, values, strict=True)
        ]
        for first in range(0, len(rows), 100):
            part, stamp = rows[first : first + 100], stamps[first]
            offset = chunk(4, key + struct.pack("<dd", stamp - lag_s, lag_s))
            body.append((stamp, offset + chunk(3, key + counted(len(part)) + b"".join(part))))
        feet.append(
            chunk(6, key + f"<info><sample_count>{len(rows)}</sample_count></info>".encode())
        )
    path.write_bytes(b"".join([*head, *(data for _, data in sorted(body)), *feet]))
    return path
