"""The settings of a TI mmWave radar: the SDK's .cfg commands, or mmWave Studio's .mmwave.json."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.arrays import Real
from ...core.choices import MAX_STEPS
from ...core.errors import InputError, check_range
from ...core.files import first_bytes, whole_text
from ...core.signal import chirp_freqs
from ..json_files import parse_json

_Commands = dict[str, list[list[float]]]  # The arguments of each use of each command.

_HEAD_BYTES = 2**17
_MOST_CHIRPS = 512

# Where Studio keeps the arguments of each command. A dash is one that we do not need.
_JSON_NAMES = {
    "rlChanCfg_t": ("channelCfg", "rxChannelEn"),
    "fmt": ("adcCfg", "b2AdcBits b2AdcOutFmt"),
    "rlDevDataFmtCfg_t": ("adcbufCfg", "- iqSwapSel chInterleave -"),
    "rlProfileCfg_t": (
        "profileCfg",
        "profileId startFreqConst_GHz - adcStartTimeConst_usec - - - freqSlopeConst_MHz_usec - "
        "numAdcSamples digOutSampleRate",
    ),
    "rlChirpCfg_t": (
        "chirpCfg",
        "chirpStartIdx chirpEndIdx profileId startFreqVar_MHz freqSlopeVar_KHz_usec - "
        "adcStartTimeVar_usec txEnable",
    ),
    "rlFrameCfg_t": (
        "frameCfg",
        "chirpStartIdx chirpEndIdx numLoops numFrames framePeriodicity_msec",
    ),
}
_N_ARGUMENTS = {command: len(names.split()) for command, names in _JSON_NAMES.values()}


@dataclass(frozen=True, eq=False)
class TiConfig:
    freqs_hz: Real  # At each sample of a chirp.
    adc_rate_hz: float
    frame_rate_hz: float
    n_frames: int  # 0 is until stopped.
    n_loops: int  # In a frame.
    n_transmitters: int  # That take turns in a loop.
    n_receivers: int
    bits: int
    is_real: bool
    is_q_first: bool
    is_interleaved: bool | None  # Whether the receivers are; None if it does not say.


def configs_beside(capture: Path) -> list[Path]:
    """If any is named like the capture, only those."""
    found = [
        path
        for path in sorted(capture.parent.iterdir())
        if path.suffix.lower() in (".cfg", ".json")
        and path.is_file()
        and re.search(rb"profileCfg|rlProfileCfg_t", first_bytes(path, _HEAD_BYTES))
    ]
    stem = re.sub(r"(_Raw)?_\d+$", "", capture.stem)
    alike = ([path for path in found if path.name.split(".")[0] == s] for s in (capture.stem, stem))
    return next(filter(None, alike), found)


def read_config(path: Path) -> TiConfig:
    text = whole_text(path)
    commands: _Commands = {name: [] for name in _N_ARGUMENTS}
    if text.lstrip().startswith("{"):
        _add_json(commands, parse_json(text))
    else:
        _add_lines(commands, text)
    if re.search(r'(?m)^\s*dfeDataOutputMode\s+[23]|"waveformType"\s*:\s*"(adv|cont)', text):
        raise InputError("it has advanced frames or no chirps; capture with a plain frameCfg")
    for name in "channelCfg", "profileCfg", "frameCfg":
        if not commands[name]:
            raise InputError(f"it has no {name}; name the .cfg or .mmwave.json of the capture")
    frame = commands["frameCfg"][-1]
    # The SDK for the AWR294x puts the number of samples before the period.
    period_ms = frame[5 if len(frame) == 8 else 4]
    check_range("frameCfg's period in ms", period_ms, 0.1, 1000)
    check_range("the number of chirps in a loop", frame[1] - frame[0] + 1, 1, _MOST_CHIRPS)
    chirps = [_chirp(commands, index) for index in range(int(frame[0]), int(frame[1]) + 1)]
    profile = _profile(commands, chirps)
    masks = [chirp[7] for chirp in chirps]
    turn = next(n for n in range(1, len(masks) + 1) if masks == masks[:n] * (len(masks) // n))
    slope_hz_s, adc_rate_hz = profile[7] * 1e12, profile[10] * 1e3
    start_hz = profile[1] * 1e9 + slope_hz_s * profile[3] * 1e-6
    check_range("the number of samples in a chirp", profile[9], 4, MAX_STEPS)
    bits, kind = ([[2, 1]] + commands["adcCfg"])[-1][:2]
    check_range("adcCfg's code for the number of bits", bits, 0, 2)
    buffer = commands["adcbufCfg"][-1:]  # Later SDKs put a subframe before its arguments.
    return TiConfig(
        chirp_freqs(start_hz, slope_hz_s, adc_rate_hz, int(profile[9])),
        adc_rate_hz,
        1000 / period_ms,
        int(frame[3]),
        int(frame[2]) * len(masks) // turn,
        turn,
        (int(commands["channelCfg"][-1][0]) & 15).bit_count(),
        12 + 2 * int(bits),
        kind in (0, 3),
        bool(buffer and buffer[0][-3]),
        not buffer[0][-2] if buffer else None,
    )


def _add_lines(commands: _Commands, text: str) -> None:
    for number, line in enumerate(text.splitlines(), 1):
        name, *words = re.split("[%#]", line)[0].split() or [""]
        if name in commands:
            try:
                commands[name].append([float(word) for word in words])
            except ValueError:
                words = []
            if len(words) < _N_ARGUMENTS[name]:
                raise InputError(
                    f"{name} needs {_N_ARGUMENTS[name]} numbers; correct line {number}"
                )


def _add_json(commands: _Commands, node: Any) -> None:
    items = node.items() if isinstance(node, dict) else enumerate(node)
    for key, child in items:
        if key in _JSON_NAMES and isinstance(child, dict):
            command, names = _JSON_NAMES[key]
            values = [child.get(name, 0) for name in names.split()]
            commands[command].append([int(x, 0) if isinstance(x, str) else x for x in values])
        elif isinstance(child, dict | list):
            _add_json(commands, child)


def _chirp(commands: _Commands, index: int) -> list[float]:
    """One that is not set has the first profile, and a transmitter of its own."""
    unset = [index, index, commands["profileCfg"][0][0], 0, 0, 0, 0, -1 - index]
    return next((c for c in reversed(commands["chirpCfg"]) if c[0] <= index <= c[1]), unset)


def _profile(commands: _Commands, chirps: list[list[float]]) -> list[float]:
    profiles = {profile[0]: profile for profile in commands["profileCfg"]}
    if missing := {chirp[2] for chirp in chirps} - profiles.keys():
        raise InputError(f"it has no profileCfg {min(missing):g}; add that line")
    ramps = {(*(profiles[c[2]][i] for i in (1, 3, 7, 9, 10)), c[3], c[4], c[6]) for c in chirps}
    if len(ramps) > 1 or chirps[0][4]:
        raise InputError("its chirps vary in frequency or slope; capture with one profile")
    return profiles[chirps[0][2]]
