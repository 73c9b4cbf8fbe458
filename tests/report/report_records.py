"""Made-up records."""

import math
import random

from gnuradio.vitals.core.records import (
    event_record,
    hrv_record,
    marker_record,
    reading_record,
    run_record,
    waveform_record,
)

# A breath and a beat each peak once a second, at BEAT_AT_S.
BEAT_AT_S = 0.4
WAVE = [1e-3 * math.cos(2 * math.pi * (i / 200 - BEAT_AT_S)) for i in range(200)]
SECOND = waveform_record(0, 0, 200, "m", WAVE, WAVE, WAVE)


def still(t, subject=0, breath=15.0, heart=60.0, reason=None):
    return reading_record(t, subject, "still", breath, heart, reason=reason)


def held(t, subject=0):
    return reading_record(t, subject, "breath_hold", None, 60.0, reason="the breath is held")


def waveform(t, subject=0, unit="m"):
    return SECOND | {"t": t, "subject": subject, "unit": unit}


def night(hours, n_people=3):
    """Restless sleepers, whose rates come and go."""
    rng = random.Random(0)
    yield run_record({"waveform": "sfcw", "carrier_hz": 2.49e9}, "2025-03-01T22:30:00Z")
    for t in range(1, round(3600 * hours) + 1):
        if t % 9000 == 0:
            yield marker_record(t, "the nurse looks in")
        for subject in range(n_people):
            own_t = t + 700 * subject
            if own_t % 3000 < 90:
                reading = reading_record(t, subject, "moving", reason="the person moves")
            elif own_t % 400 < 5 + own_t // 400 % 20:
                reading = held(t, subject)
            elif own_t % 1700 < 300 and rng.random() < 0.5:
                reading = still(t, subject, heart=None, reason="the heartbeat is too weak")
            else:
                drift = math.sin(own_t / 900) + rng.gauss(0, 0.3)
                reading = still(t, subject, 14 + drift, 55 + 10 * subject + 5 * drift)
            if t % 600 < 20:
                yield waveform(t - 2, subject)
                yield event_record("beat", t - 2 + BEAT_AT_S, subject)
            yield reading | {"range_m": 1.0 + subject}
            if t % 30 == 0:
                names = "MeanNN", "SDNN", "RMSSD", "pNN50", "LF", "HF"
                yield hrv_record(t, subject, {name: rng.uniform(30, 60) for name in names})
