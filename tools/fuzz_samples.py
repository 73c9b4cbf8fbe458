"""Small sound files of each kind, from which tools/fuzz.py starts."""

import gzip
import io
import json
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

import h5py
import numpy as np
import pmt
import soundfile
from scipy.io import savemat

T = np.arange(24) / 10
IQ = np.exp(1j * T).round(3)
PAIRS = np.column_stack([IQ.real, IQ.imag])
BEATS = np.cumsum(0.8 + 0.05 * np.sin(np.arange(20))).round(3)
FREQS = 3e9 + 1e8 * np.arange(5)
DATA = IQ.astype("<c8").tobytes()


def saved(write: Callable[[Any], Any]) -> bytes:
    write(file := io.BytesIO())
    return file.getvalue()


def table(header: str, form: str, times: Any = T) -> bytes:
    rows = (form.format(t=t, ms=1e3 * t, x=x, n=n) for n, (t, x) in enumerate(zip(times, IQ)))  # noqa: B905
    return "\n".join([header, *rows, ""]).encode()


def tables() -> list[bytes]:
    return [
        table("time,I,Q", "{t},{x.real},{x.imag}"),
        table("Scope\nTime (ms);I;Q\n", "{ms:.1f};{x.real} V;{x.imag} V").replace(b".", b","),
        table("# Sample rate: 1 kHz\nSample Interval,1e-3\nn\tiq", "{n}\t{x}"),
        table("t,I,Q\n-,mV,mV", '"2024-03-05T14:00:{t:06.3f}+01:00",{x.real},{x.imag}'),
        table("X,A,B,Start,Increment\nSequence,V,V,0,1e-2", "{n},{x.real},{x.imag}"),
    ]


def references() -> list[bytes]:
    belt = "".join(f"{n / 4},{np.sin(n / 3):.2f}\n" for n in range(90))
    return [
        table("time,rr_ms,marker", "{t},8{n:02},go", BEATS),
        table("", "17096472{t:06.3f}", BEATS),
        str(BEATS.tolist()).encode(),
        f"time,resp\n{belt}".encode(),
    ]


def colours() -> list[bytes]:
    return [table("time_ms,R,G,B", "{ms},{x.real},{x.imag},9", T / 3), table("", "{t},{x.real}")]


def with_headers() -> list[bytes]:
    """Of a File Meta Sink, and of SDRangel."""

    def segment(start_s: int) -> bytes:
        fields = {"version": 0, "rx_rate": 10.0, "size": 8, "type": 5, "cplx": True}
        fields["rx_time"] = pmt.make_tuple(pmt.from_uint64(start_s), pmt.from_double(0))
        fields |= {"strt": pmt.from_uint64(149), "bytes": pmt.from_uint64(len(DATA))}
        header = pmt.make_dict()
        for key, value in fields.items():
            value = value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)
            header = pmt.dict_add(header, pmt.intern(key), value)
        return bytes(pmt.serialize_str(header)) + DATA

    sdriq = struct.pack("<IQQI4x", 10, 2 * 10**9, 1709647200, 16)
    return [segment(0) + segment(3), sdriq + struct.pack("<I", zlib.crc32(sdriq)) + DATA]


def sigmf() -> list[bytes]:
    top = {"core:datatype": "cf32_le", "core:sample_rate": 10, "core:version": "1.0.0"}
    first = {"core:sample_start": 0, "core:frequency": 2e9, "core:datetime": "2024-03-05T14:00:00Z"}
    rest = {
        "captures": [
            first,
            {"core:sample_start": 2, "core:global_index": 9, "core:header_bytes": 8},
        ],
        "annotations": [{"core:sample_start": 1, "core:label": "a", "vitals:gap": "b"}],
    }
    extras = (
        {"core:dataset": "x.sigmf-data", "core:offset": 0, "vitals:settings": {"a": {"b": 1}}},
        {"core:num_channels": 2, "vitals:roles": ["antenna", "reference"], "vitals:if_freq": 2},
        {"core:num_channels": 5, "vitals:freqs_hz": FREQS.tolist(), "core:trailing_bytes": 0},
    )
    return [json.dumps({"global": top | extra, **rest}).encode() for extra in extras]


def archives() -> list[bytes]:
    members = {"a/a.sigmf-meta": sigmf()[0], "a/a.sigmf-data": DATA}

    def tar(file: Any) -> None:
        with tarfile.open(fileobj=file, mode="w") as archive:
            for name, data in members.items():
                entry = tarfile.TarInfo(name)
                entry.size = len(data)
                archive.addfile(entry, io.BytesIO(data))

    def zipped(file: Any) -> None:
        with zipfile.ZipFile(file, "w") as archive:
            for name, data in members.items():
                archive.writestr(name, data)

    return [saved(tar)[:3072], gzip.compress(saved(tar)), saved(zipped), saved(zipped)[:-150]]


def numpy_files() -> list[bytes]:
    sweeps = {"freqs_hz": FREQS, "frame_rate_hz": 20, "sweeps": np.outer(IQ[:3], IQ[:5])}
    archives = [
        saved(lambda file: np.savez(file, fs=10, i=IQ.real, q=IQ.imag, t=T)),
        saved(lambda file: np.savez_compressed(file, t=T, x=IQ)),
        saved(lambda file: np.savez(file, **sweeps)),
    ]
    arrays = IQ, PAIRS.T, np.rec.fromarrays([T, *PAIRS.T], names="t,I,Q")
    cut = [data[: data.index(b"PK\1\2")] for data in archives]  # These have no checksums to fail.
    return [*archives, *cut, *(saved(lambda file, a=a: np.save(file, a)) for a in arrays)]


def matlab_files() -> list[bytes]:
    plain = {"fs": 10.0, "m": PAIRS, "who": "me"}
    nested = {"radar": {"iq": IQ, "t": T}, "cell": np.array([{"a": 1}], object)}
    return [
        saved(lambda file: savemat(file, plain, format="4")),
        saved(lambda file: savemat(file, plain, do_compression=True)),
        saved(lambda file: savemat(file, plain)),
        saved(lambda file: savemat(file, nested)),
    ]


def hdf5_files() -> list[bytes]:
    def write(file: Any) -> None:
        with h5py.File(file, "w") as hdf5:
            hdf5.create_dataset("g/x", data=IQ, chunks=(8,)).attrs["fs"] = 10

    return [saved(write)]


def sounds() -> list[bytes]:
    wav = saved(lambda file: soundfile.write(file, PAIRS, 10, format="WAV"))
    return [wav, wav[:40] + bytes(4) + wav[44:]]


def touchstones() -> list[bytes]:
    rows = "".join(f"{f} 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8\n" for f in FREQS)
    keys = "[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Number of Frequencies] 5\n"
    return [
        f"! A note\n# Hz S RI R 50\n{rows}3e9 1 2 3 4\n".encode(),
        f"[Version] 2.0\n# Hz S MA R 50\n{keys}[Network Data]\n{rows}[End]\n".encode(),
    ]


def records() -> list[bytes]:
    lines = [
        {"type": "run", "format": 1, "start_utc": "2024-03-05T14:00:00Z"},
        {"type": "marker", "t": 1.5, "label": "a"},
        *({"type": "beat", "t": t} for t in BEATS[:5]),
        *({"type": "reading", "t": t, "subject": 0, "heart_rate_bpm": 70} for t in (1, 2, 4)),
    ]
    return ["".join(json.dumps(line) + "\n" for line in lines).encode()]


def truths() -> list[bytes]:
    person = {"beats": BEATS[:4].tolist(), "breaths": [1, 5]}
    return [json.dumps({"version": 1, "duration": 20, "subjects": [person]}).encode()]


def calibrations() -> list[bytes]:
    steps = {"delay_s": 1e-9, "gain_db": [0] * 5, "phase_deg": [1] * 5}
    line = {"slope": -20, "intercept": 110, "error": 1}
    kinds = {
        "iq": {"gain": 1.1, "phase_deg": 3, "offset_i": 0.1},
        "range": {"freqs_hz": FREQS.tolist(), "channels": [steps]},
        "array": {"carrier_hz": 2e9, "channels": [{"gain_db": 0, "phase_deg": 1}] * 2},
        "spo2": {"colours": "R,B", "span": [0.5, 1], "spo2_pct": line},
    }
    return [
        json.dumps({"type": f"{kind}_calibration", "version": 1, **fields}).encode()
        for kind, fields in kinds.items()
    ]


def motion_captures() -> list[bytes]:
    head = "DataRate\tNumFrames\tUnits\n20\t24\tmm\nFrame#\tTime\tA\n\t\tX1\tY1\tZ1"
    return [table(head, "{n}\t{t}\t{x.real}\t{x.imag}\t1", T / 2)]


def manifests() -> list[bytes]:
    rows = "a,rest,x.dat,x.dat,0.5\nb,rest,x.dat,x.sigmf-data,1\n"
    return [f"A study\nparticipant,condition,recording,reference,offset\n{rows}".encode()]


def wfdb_headers() -> list[bytes]:
    return [
        b"x 2 4 48 14:00:00 05/03/2024\nx.dat 16 200/mV 12 0 0 0 0 resp\nx.dat 16x1:0+0 200\n",
        b"x/2 1 4 96\nx 48\n~ 48\n",
    ]


def wfdb_annotations() -> list[bytes]:
    note = b"## time resolution: 250\0"
    beats = struct.pack("<5H", *[1024 + 200] * 5)
    return [struct.pack("<2H", 22 << 10, 63 << 10 | 23) + note + beats + b"\0\xec\0\0\1\0\0\0"]


def xdf_files() -> list[bytes]:
    def chunk(tag: int, body: bytes) -> bytes:
        return struct.pack("<BIHI", 4, len(body) + 6, tag, 1) + body

    info = (
        b"<info><name>a</name><type>RR</type><channel_count>1</channel_count><nominal_srate>0"
        b"</nominal_srate><channel_format>float32</channel_format></info>"
    )
    rows = b"".join(struct.pack("<Bdf", 8, 0.8 * n, 800) for n in range(6))
    return [b"XDF:" + chunk(2, info) + chunk(3, b"\1\6" + rows) + chunk(6, b"<info/>")]
