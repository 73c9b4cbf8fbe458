"""A short trace of two regions, and a stand-in for a live camera."""

import threading
import time

import numpy as np
from pulse_support import pulse_of, skin_of

START_S, START_UTC = 1_709_647_200.25, "2024-03-05T14:00:00.250000Z"
HEART_BPM, TRANSIT_MS = 72, 50


def save_trace(path, duration_s=18):
    """Returns what it holds: uneven Unix times, and the colours of a face and a hand."""
    steps_s = np.random.default_rng(0).choice([1, 2, 3], 64 * duration_s, p=[0.9, 0.08, 0.02]) / 64
    t = np.append(0, np.cumsum(steps_s))
    t = t[t < duration_s + 0.2]
    fine = np.arange(0, t[-1] + 0.01, 0.002)
    blood = 0.01 * pulse_of(fine, HEART_BPM)[0]
    face, hand = (
        skin_of(np.interp(t - delay_s, fine, blood), 1e-4, seed=seed).round(4)
        for seed, delay_s in enumerate((0, TRANSIT_MS / 1e3))
    )
    table = np.column_stack([START_S + t, face, hand])
    np.savetxt(path, table, "%.6f", ",", header="time,R,G,B,R2,G2,B2", comments="")
    return START_S + t, face, hand


class FakeCapture:
    """In place of cv2.VideoCapture: grey frames at 30 a second, sent ten times as fast."""

    def __init__(self, n_frames=10**9):
        self.n_frames, self.numbers, self.released = n_frames, [], threading.Event()

    def __call__(self, number, *_):
        self.numbers.append(number)
        self.released.clear()
        self._count = 0
        return self

    def isOpened(self):
        return self.n_frames > 0

    def read(self):
        time.sleep(1 / 300)
        if self._count == self.n_frames:
            return False, None
        self._count += 1
        return True, np.full((48, 64, 3), 128, np.uint8)

    def get(self, _):
        return 1e3 * self._count / 30

    def set(self, *_):
        return False

    def release(self):
        self.released.set()
