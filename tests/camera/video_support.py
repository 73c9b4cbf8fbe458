"""Compressed videos of a face with a known pulse, made from NASA's public-domain portrait."""

from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction

import av
import cv2
import numpy as np
from gnuradio.vitals.camera.video.reader import Video
from scipy.interpolate import CubicSpline
from skimage.data import astronaut

cv2.setNumThreads(1)  # The pictures are small, and more threads would only spin.

# Of red, green and blue, roughly as an ordinary camera sees it.
PULSE_COLOURS = (0.43, 1.0, 0.69)
TICKS_HZ = 90_000
BITS_PER_PIXEL = 0.25  # As phones record: 16 Mbit/s for 1080p, and 2.3 for 640 x 480.

# These are in pixels of the portrait, of which VIEW is filmed.
VIEW = (64, 0, 320, 240)
FACE = (177, 68, 94, 94)
CHEEKS = (196, 114, 56, 16)
HAND = (84, 170, 50, 50)
NECK = (224, 200)


@dataclass
class Truth:
    beats_s: np.ndarray  # When the face holds most blood, and is darkest.
    breaths_s: np.ndarray  # The ends of breathing in.
    frames_s: np.ndarray
    face: tuple  # Regions in the picture, while the head is at rest.
    cheeks: tuple
    other: tuple
    places: np.ndarray  # Of the face's middle in each frame, in pixels.

    def __iter__(self):
        return iter((self.beats_s, self.breaths_s))

    def heart_bpm(self, t):
        return _rate(self.beats_s, t, 10)

    def breath_bpm(self, t):
        return _rate(self.breaths_s, t, 30)


def _rate(events_s, t, window_s):
    recent = events_s[(events_s > t - window_s) & (events_s <= t)]
    return 60 / np.diff(recent).mean()


def _wander(rng, duration_s, step_s):
    """A smooth random function of time, of about unit deviation."""
    knots = np.arange(-4 - 2 * step_s, duration_s + 4 + 2 * step_s, step_s)
    return CubicSpline(knots, rng.standard_normal(len(knots)))


class _Body:
    def __init__(self, rng, duration_s, heart_bpm, breath_bpm):
        periods = 1 + 0.05 * rng.standard_normal(int((duration_s + 30) * breath_bpm / 50) + 3)
        self.breaths_s = (np.cumsum(periods) - 2 - rng.random()) * 60 / breath_bpm
        drift, beats = _wander(rng, duration_s, 6), [-3 - rng.random()]
        while (t := beats[-1]) < duration_s + 3:
            change = -0.03 * self.breath(t) + 0.015 * drift(t) + 0.01 * rng.standard_normal()
            beats.append(t + 60 / heart_bpm * (1 + change))
        self.beats_s = np.array(beats)
        self._width_s = 0.11 * (72 / heart_bpm) ** 0.7

    def breath(self, t):
        return np.cos(2 * np.pi * np.interp(t, self.breaths_s, range(len(self.breaths_s))))

    def blood(self, t):
        """One from trough to peak: a quick rise, a slower fall and a reflected wave."""
        age = (t[:, None] - self.beats_s) / self._width_s
        first = np.exp(-0.5 * (age / np.where(age < 0, 0.6, 1.2)) ** 2)
        wave = (first + 0.35 * np.exp(-0.5 * ((age - 2.9) / 1.1) ** 2)).sum(axis=1)
        return (wave - 0.4) * (1 - 0.1 * self.breath(t)) - 0.15 * self.breath(t)


class _Scene:
    def __init__(self, size, face, tone):
        self.scale = min(size[0] / VIEW[2], size[1] / VIEW[3])
        self.shift = np.array(size) / 2 - self.scale * (VIEW[:2] + np.array(VIEW[2:]) / 2)
        self._size = size
        portrait = 0.88 * astronaut().astype(np.float32)
        head = self._oval((224, 108), (74, 98))
        skin = np.maximum(self._oval((224, 120), (45, 56)), self._oval((224, 168), (28, 22)))
        for hole in ((203, 101), (11, 5)), ((247, 103), (11, 5)), ((224, 146), (19, 6)):
            skin *= 1 - self._oval(*hole)
        hand = self._oval((HAND[0] + 25, HAND[1] + 25), (38, 38))
        wall = portrait + self._oval((224, 98), (68, 92)) * ((165, 158, 150) - portrait)
        creases = cv2.GaussianBlur(np.random.default_rng(0).normal(1, 0.1, (512, 512)), (0, 0), 2)
        self.wall = self._filmed(wall)
        self.hand = self._filmed(hand)
        self.palm = self._filmed(creases[..., None] * (190, 150, 128) * tone)
        self.head = self._filmed(head * face)
        self.skin = self._filmed(skin)
        self.person = self._filmed(portrait * tone) * self.head

    def region(self, box):
        corner = self.scale * np.array(box[:2]) + self.shift
        return tuple(round(v) for v in (*corner, box[2] * self.scale, box[3] * self.scale))

    def window(self, box):
        x, y, width, height = self.region(box)
        return slice(max(y, 0), y + height), slice(max(x, 0), x + width)

    def _oval(self, middle, axes):
        mask = cv2.ellipse(np.zeros((512, 512), np.float32), middle, axes, 0, 0, 360, 1, -1)
        return np.repeat(cv2.GaussianBlur(mask, (0, 0), 1.5)[..., None], 3, axis=2)

    def _filmed(self, picture):
        matrix = np.column_stack([self.scale * np.eye(2), self.shift])
        return cv2.warpAffine(
            picture.astype(np.float32), matrix, self._size, borderMode=cv2.BORDER_REFLECT
        )


def _poses(rng, times_s, body, motion):
    """For each frame, a matrix that moves the portrait's head; and how far it is turned."""
    sway, nod, roll, turn, lean, shake_x, shake_y = (
        motion * _wander(rng, times_s[-1], step_s)(times_s)
        for step_s in (2.5, 3, 3, 2, 5, 0.3, 0.3)
    )
    angle, zoom = 0.012 * roll, 1 + 0.006 * lean
    linear = zoom * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    linear[:, 0] *= 1 - 0.008 * turn
    linear = linear.transpose(2, 0, 1)
    right = 2 * sway + 0.8 * turn + 0.08 * shake_x
    down = 0.4 * nod + 0.08 * shake_y - 0.6 * min(motion, 1) * body.breath(times_s)
    return linear, np.column_stack([right, down]) + NECK - linear @ NECK, turn


def _frame_times(rng, duration_s, fps, drops, vary):
    times_s = np.arange(round(duration_s * fps)) / fps
    times_s += vary * 7 / (2 * np.pi) * (1 - np.cos(2 * np.pi * times_s / 7))
    is_kept = rng.random(len(times_s)) >= drops
    is_kept[0] = True
    return np.round(times_s[is_kept] * TICKS_HZ) / TICKS_HZ


def write_video(path, pictures, times_s, *, fps=30, codec="libx264", crf=None, rotation=0, **more):
    """Pictures are RGB or grey. A player turns them anticlockwise by `rotation` degrees."""
    with av.open(str(path), "w", options=more.get("options", {})) as container:
        container.metadata.update(more.get("metadata", {}))
        options = {"preset": "veryfast"} if codec == "libx264" else {}
        options |= {} if crf is None else {"crf": str(crf)}
        stream = container.add_stream(codec, round(fps), options)
        stream.pix_fmt = more.get("pix_fmt", "yuv420p")
        stream.codec_context.thread_count = 1
        tick = Fraction(1, TICKS_HZ if codec == "libx264" else round(fps))
        stream.codec_context.time_base = tick
        if rotation:
            stream.set_display_rotation(rotation)
        for index, (picture, time_s) in enumerate(zip(pictures, times_s, strict=True)):
            if not index:
                stream.height, stream.width = picture.shape[:2]
                if crf is None:
                    stream.bit_rate = round(BITS_PER_PIXEL * stream.height * stream.width * fps)
            frame = av.VideoFrame.from_ndarray(picture, "rgb24" if picture.ndim == 3 else "gray")
            frame.pts, frame.time_base = round(time_s / tick), tick
            container.mux(stream.encode(frame))
        container.mux(stream.encode())


def film(
    duration_s,
    *,
    fps=30,
    size=(640, 480),
    pulse=0.005,
    heart_bpm=72,
    breath_bpm=15,
    motion=1.0,
    light=1.0,
    flicker_hz=None,
    face=True,
    drops=0.0,
    seed=0,
    vary=0.0,
    other_delay_s=None,
    pulse_rgb=None,
    flicker=0.02,
    noise=2.0,
    tone=1.0,
):
    """The truth, and the pictures before compression.

    `pulse` is peak to peak in green; `pulse_rgb` gives all three instead. `motion` and `light`
    scale what a person who sits still by a window does. `drops` is the share of frames lost, and
    `vary` the share by which their rate swings. `other_delay_s` adds a hand, whose pulse is that
    much later. `flicker` is the amplitude of a warm lamp's, `noise` the sensor's deviation in
    levels, and `tone` scales the head's brightness against the wall.
    """
    rng = np.random.default_rng(seed)
    body = _Body(rng, duration_s * (1 + vary), heart_bpm, breath_bpm)
    times_s = _frame_times(rng, duration_s, fps, drops, vary)
    scene = _Scene(size, face, tone)
    linear, offsets, turn = _poses(rng, times_s, body, motion)
    depths = np.array(pulse * np.array(PULSE_COLOURS) if pulse_rgb is None else pulse_rgb)
    face_gains = -body.blood(times_s)[:, None] * depths
    hand_gains = -body.blood(times_s - (other_delay_s or 0))[:, None] * depths
    level, warmth, slant = (light * _wander(rng, times_s[-1], s)(times_s) for s in (4, 7, 5))
    lamps = 1 + 0.03 * level[:, None] + 0.006 * warmth[:, None] * (1, 0, -1)
    if flicker_hz:
        lamps *= 1 + flicker * np.sin(2 * np.pi * flicker_hz * times_s)[:, None] * (1.1, 1, 0.8)

    def pictures():
        width, height = size
        wall = scene.wall
        if other_delay_s is not None:
            wall = wall + scene.hand * (scene.palm - wall)
        head, hand = scene.window((134, 0, 180, 220)), scene.window((68, 154, 82, 82))
        corner = scene.shift - (head[1].start, head[0].start)
        person, cover = scene.person[head].copy(), scene.head[head].copy()
        flesh, palm = person * scene.skin[head], (scene.palm * scene.hand)[hand].copy()
        ramp = np.linspace(-1, 1, width, dtype=np.float32)[:, None]
        across = person * np.linspace(-1, 1, person.shape[1], dtype=np.float32)[:, None]
        grain = noise * rng.standard_normal(2 * wall.size, np.float32)
        for k in range(len(times_s)):
            picture = wall.copy()
            if other_delay_s is not None:
                picture[hand] += cv2.transform(palm, np.diag(hand_gains[k]))
            if face:
                shift = scene.scale * offsets[k] + corner - linear[k] @ corner
                matrix, shape = np.column_stack([linear[k], shift]), person.shape[1::-1]
                lit = cv2.scaleAdd(across, 0.02 * turn[k], person * float(1 + 0.004 * turn[k]))
                lit += cv2.transform(flesh, np.diag(face_gains[k]))
                picture[head] *= 1 - cv2.warpAffine(cover, matrix, shape)
                picture[head] += cv2.warpAffine(lit, matrix, shape)
            picture *= (lamps[k] * (1 + 0.02 * slant[k] * ramp)).astype(np.float32)
            start = rng.integers(wall.size)
            noisy = grain[start : start + wall.size].reshape(height, width, 3)
            yield cv2.add(picture, noisy, dtype=cv2.CV_8U)

    middle = np.array(FACE[:2]) + FACE[2] / 2
    beats_s, breaths_s = (e[(e >= 0) & (e <= times_s[-1])] for e in (body.beats_s, body.breaths_s))
    places = scene.scale * (linear @ middle + offsets) + scene.shift
    regions = (scene.region(box) for box in (FACE, CHEEKS, HAND))
    return Truth(beats_s, breaths_s, times_s, *regions, places), pictures()


def make_video(path, duration_s, *, fps=30, codec="libx264", crf=None, **scene):
    """Write what `film` shows, in 4:2:0, and return the truth: `beats_s, breaths_s` and more."""
    truth, pictures = film(duration_s, fps=fps, **scene)
    write_video(path, pictures, truth.frames_s, fps=fps, codec=codec, crf=crf)
    return truth


def watch(source, region=None, other=None):
    """The times and ROI samples of a whole video."""
    with closing(Video(source, region, other)) as video:
        return tuple(map(np.concatenate, zip(*video.chunks(), strict=True)))
