"""What changes a camera's colours in a rhythm, and is not blood: lamps, and a video encoder."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Real

LAMP_SHAPES = "sine", "rectified", "switched", "ripple"
_MAINS_WANDER = 3e-5  # Of its frequency, after a second. It grows as the root of time.


@dataclass(frozen=True)
class Lamp:
    """Frames alias its flicker: 100 Hz at 24.7 frames a second shows as 1.2 Hz."""

    hz: float = 100.0
    depths: tuple[float, float, float] = (0.01, 0.007, 0.002)  # Of red, green and blue.
    shape: str = "sine"
    is_on_mains: bool = False  # Or its frequency is exact.

    def light(self, times_s: Real, rng: np.random.Generator) -> Real:
        """[frames, 3], about 1."""
        steps_s = np.diff(times_s, prepend=times_s[0])
        drift = np.cumsum(_MAINS_WANDER * np.sqrt(steps_s) * rng.standard_normal(len(steps_s)))
        turns = self.hz * (times_s + self.is_on_mains * np.cumsum(drift * steps_s))
        part = (turns + rng.random()) % 1
        wave = {
            "sine": np.sin(2 * np.pi * part),
            "rectified": 2 * np.sin(np.pi * part) - 4 / np.pi,
            "switched": 2.0 * (part < 0.3) - 0.6,
            "ripple": np.interp(part, [0, 0.2, 1], [-1, 1, -1]),  # A capacitor's.
        }[self.shape]
        return 1 + np.outer(wave, self.depths)


def keyframe_errors(n_frames: int, every: int, size: float, rng: np.random.Generator) -> Real:
    """[frames, 3], about 1. An encoder's colours creep away, and each keyframe puts them back."""
    groups, places = np.divmod(np.arange(n_frames), every)
    creep = rng.uniform(-1, 1, 3) + 0.3 * rng.standard_normal((groups[-1] + 1, 3))
    return 1 + size * creep[groups] * (places / every)[:, None]
