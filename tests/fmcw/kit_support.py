"""A room seen by each kit, and writers that follow the vendors' descriptions of their files."""

import json
import struct

import h5py
import numpy as np
import pytest
from gnuradio.vitals.simulation.bodies.body import Body
from gnuradio.vitals.simulation.bodies.chest import chest_of
from support import SPEED_OF_LIGHT, Person

RATE_HZ, RANGE_M, HEART_BPM, BREATH_BPM = 25, 0.9, 66, 16
START_S = 1_700_000_000
STILL = {0.06: 5, 1.6: 1}  # Leakage and a cupboard.
RAMP = 60e9 + 6 * 70e6, 70e12, 2e6  # The ADC starts 6 us into the chirp. Ranges fold at 4.28 m.
FREQS = RAMP[0] + RAMP[1] * np.arange(64) / RAMP[2]


def approach(n_frames=30):
    """The strength and the range of one echo, which comes 0.1 mm nearer in each frame."""
    return np.ones((n_frames, 1)), RANGE_M - 1e-4 * np.arange(n_frames)[:, None]


def person(duration_s):
    who = Person(heart_bpm=HEART_BPM, breath_bpm=BREATH_BPM)
    t = np.arange(duration_s * RATE_HZ) / RATE_HZ
    sizes, approach_m = chest_of(Body(who, RATE_HZ, (0, 1)), 0.01).scatterers(t)
    return sizes, RANGE_M - approach_m


def _with_noise(clean):
    return clean + 0.01 * np.random.default_rng(0).standard_normal((*clean.shape, 2)) @ [1, 1j]


def _seen(mover, response, still):
    sizes, ranges_m = mover
    moving = np.sum(sizes[..., None] * response(ranges_m[..., None]), axis=1)
    return moving + sum(size * response(m) for m, size in still.items())


def beat(mover, n_chirps=2, n_channels=4, freqs=FREQS, still=STILL):
    """[frames, chirps, channels, samples]. The phase is 2 pi times frequency times delay."""
    chirp = _seen(mover, lambda m: np.exp(2j * np.pi * freqs * 2 * m / SPEED_OF_LIGHT), still)
    turns = np.tile(np.exp(0.9j * np.arange(n_channels) ** 2), (n_chirps, 1))
    return _with_noise(chirp[:, None, None] * turns[..., None])


def pulses(mover, ranges_m, carrier_hz, n_sweeps=1):
    """[frames, sweeps, bins] of a pulsed radar."""

    def response(m):
        phase = -4j * np.pi * carrier_hz * m / SPEED_OF_LIGHT
        return np.exp(phase - ((ranges_m - m) / 0.08) ** 2)

    return _with_noise(np.repeat(_seen(mover, response, STILL)[:, None], n_sweeps, axis=1))


def ti_words(cube, n_lanes, is_real=False, is_q_first=False, bits=16):
    """cube is [frames, chirps in the order sent, receivers, samples]."""
    i, q = (np.round(200 * part).astype(int) for part in (cube.real, cube.imag))
    parts = [i] if is_real else [q, i] if is_q_first else [i, q]
    n_receivers, n_samples = cube.shape[2:]
    columns = []
    if n_lanes == 2:
        for rx in range(n_receivers):
            for n in range(0, n_samples, 2):
                columns += [part[..., rx, n + k] for part in parts for k in (0, 1)]
    else:
        for n in range(n_samples):
            for part in parts:
                columns += [part[..., rx, n] for rx in range(n_receivers)]
                columns += [0 * i[..., 0, 0]] * (4 - n_receivers)
    return (np.stack(columns, -1) % 2**bits).astype("<u2").tobytes()


def ti_cfg(n_receivers=4, tx_masks=(1,), n_loops=2, n_frames=0, adc="2 1", more=""):
    chirps = "".join(f"chirpCfg {k} {k} 0 0 0 0 0 {mask}\n" for k, mask in enumerate(tx_masks))
    return (
        f"% A comment\nsensorStop\nflushCfg\ndfeDataOutputMode 1\n"
        f"channelCfg {2**n_receivers - 1} 7 0\nadcCfg {adc}\n{more}\n"
        f"profileCfg 0 60 7 6 40 0 0 70 1 64 2000 0 0 30\n{chirps}"
        f"frameCfg 0 {len(tx_masks) - 1} {n_loops} {n_frames} {1000 / RATE_HZ} 1 0\nsensorStart\n"
    )


def save_ti(folder, mover, n_lanes=2, name="capture"):
    (folder / "radar.cfg").write_text(ti_cfg())
    (folder / f"{name}.bin").write_bytes(ti_words(beat(mover), n_lanes))
    return folder / f"{name}.bin"


def save_ti_four_lanes(folder, mover):
    return save_ti(folder, mover, 4)


def save_infineon(folder, mover, names=("start", "end"), kept=slice(None), late_s=0):
    (sensor := folder / "record/RadarIfxAvian_00").mkdir(parents=True)
    cube = beat(mover, 4, 3, 60e9 + 2e9 * np.arange(64) / 64).real.swapaxes(1, 2)
    np.save(sensor / "radar.npy", np.round(2048 + 200 * cube[kept]).astype(np.uint16))
    shape = {f"{names[0]}_frequency_Hz": 60e9, f"{names[1]}_frequency_Hz": 62e9}
    shape |= {"chirp_repetition_time_s": 5e-4, "frame_repetition_time_s": 1 / RATE_HZ}
    (sensor / "config.json").write_text(json.dumps({"device_config": {"fmcw_single_shape": shape}}))
    stamps = START_S + np.arange(len(cube)) / RATE_HZ + late_s
    np.savetxt(sensor / "radar_timestamp.csv", stamps[kept], "%.6f")
    return sensor.parent


def save_a121(folder, mover, spans=((120, 30),), session="sessions/session_0", **sensor):
    points = np.concatenate([first + 16 * np.arange(count) for first, count in spans])
    echoes = 1000 * pulses(mover, 0.0025 * points, 60.5e9, 4).conj()
    frames = np.empty(echoes.shape, [("real", "<i2"), ("imag", "<i2")])
    frames["real"], frames["imag"] = echoes.real.round(), echoes.imag.round()
    subsweeps = [{"start_point": at, "num_points": n, "step_length": 16} for at, n in spans]
    sensor |= {"frame_rate": None, "sweeps_per_frame": 4, "subsweeps": subsweeps}
    with h5py.File(folder / "a121.h5", "w") as file:
        file["generation"], file["server_info"] = "a121", json.dumps({"ticks_per_second": 1000})
        file[f"{session}/session_config"] = json.dumps({"groups": [{"2": sensor}]})
        entry = file.create_group(f"{session}/group_0/entry_0")
        entry["sensor_id"], entry["metadata"] = 2, json.dumps({"base_step_length_m": 0.0025})
        entry["result/frame"] = frames
        entry["result/tick"] = 5000 + 1000 // RATE_HZ * np.arange(len(frames))
    return folder / "a121.h5"


def a111_fields(mover, mode="iq"):
    data = pulses(mover, np.linspace(0.4, 1.4, 1033), 60.5e9).conj()
    return {
        "mode": mode,
        "sensor_config_dump": json.dumps({"mode": mode.upper(), "update_rate": RATE_HZ}),
        "session_info": json.dumps({"range_start_m": 0.4, "range_length_m": 1.0}),
        "data": data if mode == "iq" else (1000 * abs(data)).astype("u2"),
        "sample_times": START_S + np.arange(len(data)) / RATE_HZ,
    }


def save_a111(folder, mover, mode="iq"):
    with h5py.File(folder / "a111.h5", "w") as file:
        file.update(a111_fields(mover, mode))
    return folder / "a111.h5"


def save_xethru(folder, mover, is_polar=False, lost=()):
    frames, size = pulses(mover, 0.3 + 0.0514 * np.arange(40), 7.29e9)[:, 0], 24 + 8 * 40
    path = folder / f"xethru_baseband_{'ap' if is_polar else 'iq'}_20231114_221320.dat"
    with path.open("wb") as data, (folder / "xethru_recording_meta.dat").open("wb") as index:
        index.write(struct.pack("<IIQ69xI5s4x", 0xA0B1C2D3, 13, 1000 * START_S, 5, b"rest"))
        for number, x in enumerate(frames):
            if number not in lost:
                place = data.tell(), data.tell() + size, 1000 * number // RATE_HZ
                index.write(struct.pack("<BIQQQI", 1, 2 - is_polar, size, *place))
                data.write(struct.pack("<IIffff", 7 + number, 40, 0.0514, 2.916e9, 7.29e9, 0.3))
                data.write(np.float32([abs(x), np.angle(x)] if is_polar else [x.real, x.imag]).data)
    return path


KITS = save_ti, save_ti_four_lanes, save_infineon, save_a121, save_a111, save_xethru


def assert_approaches(sweeps, n_frames=30, n_channels=None):
    """The profiles show approach(), in every channel."""
    form, frames = sweeps.format, np.concatenate(list(sweeps.chunks()))
    assert (len(frames), form.frame_rate_hz) == (n_frames, pytest.approx(RATE_HZ, rel=1e-3))
    assert n_channels in (None, form.n_channels)
    steps = np.nanmean(abs(np.diff(frames, axis=0)), axis=0)
    np.testing.assert_allclose(form.ranges_m[steps.argmax(axis=1)], RANGE_M, atol=0.05)
    echo = frames[..., abs(form.ranges_m - RANGE_M).argmin()]
    turns = np.angle(np.nansum(echo[1:] * echo[:-1].conj(), axis=0))
    np.testing.assert_allclose(turns, 4e-4 * np.pi * form.carrier_hz / SPEED_OF_LIGHT, rtol=0.05)
