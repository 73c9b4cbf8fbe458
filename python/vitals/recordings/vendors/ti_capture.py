"""The ADC samples that TI's DCA1000 captures, in the two layouts of TI's report SWRA581.

Both are 16-bit words, chirp after chirp. Over two lanes (xWR16xx, xWR18xx, xWR68xx), a chirp has
each receiver in turn, as I I Q Q for two samples. Over four (xWR12xx, xWR14xx), it has each sample
in turn, as I for every lane and then Q for every lane, with zeros for a receiver that is off.
"""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import fft

from ...core.arrays import Samples
from ...core.errors import InputError, blaming, log
from ...core.files import first_bytes
from ...dsp.fmcw.beat_sign import is_conjugate
from ...dsp.fmcw.range_fft import taper
from ..containers.stored_array import mapped
from ..frames.settling import first_frames
from ..frames.streams import CHIRPS, check_shape, frame_stream
from ..frames.timing import Timing
from ..stream import Hints, Stream
from .ti_config import TiConfig, configs_beside, read_config

DEMO_REFUSAL = (
    "it is the stream of a TI demo, whose points and magnitudes hold no phase; capture the ADC "
    "samples with a DCA1000"
)

_DEMO_MAGIC = bytes([2, 1, 4, 3, 6, 5, 8, 7])
_PACKET_HEADER = b"\1\0\0\0\xb0\5\0\0\0\0\0\0\0\0"  # The first packet, of 1456 bytes, after none.
_HSI_HEADERS = b"\xdc\x0a\xda\x0c", b"\xdc\x0a\xdc\x0a"
_N_LANES = 4
_SILENT_WORDS = 32  # The card writes zeros for a packet that is lost, and a receiver never does.
_FULL_FILE_BYTES = 10**9
# In the log of the spectrum's flatness, by what the settings say. Most chips have two lanes.
_LEAD_FOR_FOUR = {True: -0.25, None: 0.1, False: 0.25}
_FLOOR = 0.01  # Of the spectrum's mean. Deeper nulls may come of any layout.


def is_demo_stream(path: Path, _: Hints) -> bool:
    """A log of the serial port may start within a packet."""
    return _DEMO_MAGIC in first_bytes(path, 2**15)


def is_capture(path: Path, hints: Hints) -> bool:
    if hints.radar_config:
        return True
    is_named = path.name.lower().startswith("adc_data")
    return path.suffix.lower() == ".bin" and (is_named or bool(configs_beside(path)))


def others_of(path: Path) -> list[Path]:
    """The later files of a split capture, and its settings."""
    configs, parts = configs_beside(path), [path]
    with suppress(InputError, OSError):
        parts = _parts(path, _config(path, Hints()))
    return [*parts[parts.index(path) + 1 :], *configs]


def open_capture(path: Path, hints: Hints) -> Stream:
    hints.refuse_for_sweeps()
    config = _config(path, hints)
    parts = _parts(path, config)
    if first_bytes(parts[0]).startswith(_PACKET_HEADER):
        raise InputError(
            "it still has the headers of its packets; name the file that mmWave Studio's packet "
            "reordering makes of it"
        )
    if first_bytes(parts[0]).startswith(_HSI_HEADERS):
        raise InputError("its chirps have headers; capture again with none in lvdsStreamCfg")
    capture = _Capture(parts, config)
    lanes = capture.lanes()
    stream = capture.stream(lanes)
    if stream.n_samples * capture.frame_bytes(lanes) < capture.n_bytes:
        if not stream.n_samples:
            raise InputError("it is shorter than a frame; name its settings with --radar-config")
        log.warning("%s ends in the middle of a frame; reading what is complete", path)
    if 0 < config.n_frames < stream.n_samples:
        log.warning("%s has more frames than its settings ask for; check --radar-config", path)
    conjugate = not config.is_q_first
    if not config.is_real and hints.conjugate is None:
        # mmWave Studio does not heed a .cfg, which is often written afterwards.
        shown = is_conjugate(first_frames(stream, len(config.freqs_hz)), config.freqs_hz)
        if shown not in (None, conjugate):
            log.warning("%s has I and Q in the other order than its settings say", path)
            conjugate = not conjugate
    return replace(stream, conjugate=conjugate)


def _config(path: Path, hints: Hints) -> TiConfig:
    found = [Path(hints.radar_config)] if hints.radar_config else configs_beside(path)
    if len(found) != 1:
        raise InputError(
            f"a TI capture needs one file of the radar's settings, and {len(found) or 'none'} lie "
            "beside it; name its .cfg or .mmwave.json with --radar-config FILE"
        )
    with blaming(found[0]):
        return read_config(found[0])


def _parts(path: Path, config: TiConfig) -> list[Path]:
    """NAME_0, NAME_1 and so on, unless they are whole recordings that were numbered."""
    if not (name := re.fullmatch(r"(.*)_\d+", path.stem)):
        return [path]
    frame_bytes = _frame_bytes(config, config.n_receivers)
    parts: list[Path] = []
    n_bytes = 0
    while (part := path.with_stem(f"{name[1]}_{len(parts)}")).is_file():
        parts.append(part)
        n_bytes += (size := part.stat().st_size)
        is_unfinished = n_bytes % frame_bytes or n_bytes < config.n_frames * frame_bytes
        is_studios = name[1].endswith("_Raw") or name[1] == "adc_data"
        if not (is_unfinished or is_studios or size >= _FULL_FILE_BYTES):
            break
    return parts if path in parts else [path]


def _frame_bytes(config: TiConfig, n_columns: int) -> int:
    n_chirps = config.n_loops * config.n_transmitters
    return max(1, n_chirps * n_columns) * len(config.freqs_hz) * (2 if config.is_real else 4)


class _Capture:
    """lanes are those in use of the four, or empty for the layout over two."""

    def __init__(self, parts: list[Path], config: TiConfig) -> None:
        self._files, self._config = [mapped(part) for part in parts], config
        self._n_samples = len(config.freqs_hz)
        self._shape = config.n_loops, config.n_transmitters * config.n_receivers, self._n_samples
        check_shape(self._shape)
        self.n_bytes = sum(map(len, self._files))

    def frame_bytes(self, lanes: list[int]) -> int:
        return _frame_bytes(self._config, _N_LANES if lanes else self._config.n_receivers)

    def lanes(self) -> list[int]:
        """A .cfg need not name its chip. The wrong layout smears each echo over the spectrum."""
        words = self._words(0, min(self.n_bytes, 2**16) // 8 * 8).reshape(-1, _N_LANES)
        used = np.flatnonzero(words.any(axis=0)).tolist()
        if len(used) != self._config.n_receivers:
            return []
        if len(used) < _N_LANES:
            return used
        lead = self._flatness([]) - self._flatness(used)
        return used if lead > _LEAD_FOR_FOUR[self._config.is_interleaved] else []

    def stream(self, lanes: list[int]) -> Stream:
        config = self._config
        return frame_stream(
            lambda frames: self._read(frames, lanes),
            self.n_bytes // self.frame_bytes(lanes),
            self._shape,
            Timing(config.frame_rate_hz, {}),
            (CHIRPS, config.freqs_hz),
            config.is_real,
            adc_rate_hz=config.adc_rate_hz,
        )

    def _flatness(self, lanes: list[int]) -> float:
        """Of the spectrum of the first chirps, and of that of their changes."""
        chirps = first_frames(self.stream(lanes), self._n_samples)
        spectra = fft.fft(chirps * taper(self._n_samples))
        powers = [
            np.mean(abs(x) ** 2, axis=0) for x in (spectra, np.diff(spectra, axis=0)) if x.any()
        ]
        return float(sum(np.log(power / power.mean() + _FLOOR).mean() for power in powers))

    def _read(self, frames: range, lanes: list[int]) -> Samples:
        config, size, n = self._config, self.frame_bytes(lanes), len(frames)
        words = self._words(frames.start * size, n * size).reshape(n, -1)
        runs = words[:, : words.shape[1] // _SILENT_WORDS * _SILENT_WORDS]
        is_lost = ~runs.reshape(n, -1, _SILENT_WORDS).any(axis=2).all(axis=1)
        spare = 16 - config.bits  # The sign is not extended to them.
        values = (words << spare >> spare).astype(np.float32)
        values[is_lost] = np.nan
        if not config.is_real:
            pairs = values.reshape(-1, 2, _N_LANES if lanes else 2)
            values = pairs[:, 0] + 1j * pairs[:, 1]
        if lanes:
            values = values.reshape(-1, self._n_samples, _N_LANES)[..., lanes].swapaxes(1, 2)
        return values.reshape(n, *self._shape)

    def _words(self, start: int, n_bytes: int) -> Samples:
        data = b""
        for file in self._files:
            data += file.part(start).head(n_bytes - len(data))
            start = max(0, start - len(file))
        return np.frombuffer(data, "<i2")
