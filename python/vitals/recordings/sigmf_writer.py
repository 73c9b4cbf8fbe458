"""Writes SigMF so that the recording opens whenever the writing stops."""

import json
import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..core.arrays import Samples
from ..core.errors import InputError, check_range
from ..core.signal import ChirpFormat, Signal, SweepFormat
from ..core.tags import GAP, MARKER, SETTINGS, Tag
from ..core.text.passwords import settings_without_passwords
from ..core.version import __version__
from . import claims
from .frames.sigmf_chirps import chirp_fields
from .raw_steps import ROLES, Steps
from .readers.sigmf_meta import EXTENSION_VERSION

_KINDS = {"cf32_le": "<c8", "rf32_le": "<f4"}


def sigmf_paths(name: Path, *other_endings: str) -> list[Path]:
    """The metadata file, the data file and any others."""
    if not name.name or name.is_dir():
        raise InputError(f"'{name}' is a folder; name a file, such as rest.sigmf-meta")
    stem = str(name).removesuffix(".sigmf-meta").removesuffix(".sigmf-data").removesuffix(".sigmf")
    return [Path(stem + ending) for ending in (".sigmf-meta", ".sigmf-data", *other_endings)]


class SigmfFiles:
    """No file is touched before the first samples. The metadata is only ever replaced whole.

    The sigmf package writes metadata once, for a finished file. The tests validate ours with it.
    """

    def __init__(
        self,
        name: Path,
        samp_rate: float,
        carrier_hz: float,
        width: int,
        fields: dict[str, Any],
        overwrite: bool,
        description: str | None,
    ) -> None:
        self._width = width
        self._meta_path, self._data_path = paths = sigmf_paths(name)
        claims.check(paths, overwrite)
        self._mode = "wb" if overwrite or claims.is_claimed(self._data_path) else "xb"
        self._global: dict[str, Any] = {
            "core:version": "1.2.0",
            "core:datatype": "cf32_le",
            "core:sample_rate": float(samp_rate),
            "core:num_channels": width,
            "core:recorder": f"gr-vitals {__version__}",
            "core:extensions": [{"name": "vitals", "version": EXTENSION_VERSION, "optional": True}],
            **fields,
            **({"core:description": description} if description else {}),
        }
        self._capture: dict[str, Any] = {"core:sample_start": 0}
        self._capture |= {"core:frequency": float(carrier_hz)} if carrier_hz else {}
        self._annotations: list[dict[str, Any]] = []
        self._gap: dict[str, Any] | None = None  # The annotation of one that has not ended.
        self._file: IO[bytes] | None = None
        self._count, self._sync_at_s = 0, 0.0
        self._is_stale = True
        self.start_utc: str | None = None

    def note(self, tag: Tag) -> None:
        """Keep a gap, a marker or settings, at the next sample."""
        annotation: dict[str, Any] = {"core:sample_start": self._count, "core:sample_count": 0}
        if tag.key == MARKER:
            self._annotations.append(annotation | {"core:label": str(tag.value)})
        elif tag.key == GAP:
            self._gap = annotation | {"vitals:gap": str(tag.value)}
            self._annotations.append(self._gap)
        elif tag.key == SETTINGS and isinstance(tag.value, dict):
            self._global.setdefault("vitals:settings", settings_without_passwords(tag.value))
        else:
            return
        self._is_stale = True

    def write(self, samples: Samples) -> None:
        """Time runs along the first axis."""
        samples = samples.reshape(len(samples), self._width)
        if self._file is None:
            self._file, self._mode = self._data_path.open(self._mode), "ab"
        if self._gap:
            is_good = np.isfinite(samples[:, 0])
            self._gap["core:sample_count"] += int(np.append(is_good, True).argmax())
            if is_good.any():
                self._gap, self._is_stale = None, True
        if self._is_stale:
            self._write_meta()
        kind = _KINDS[self._global["core:datatype"]]
        with claims.naming(self._data_path):
            self._file.write(np.ascontiguousarray(samples, kind).tobytes())
            self._file.flush()
            self._count += len(samples)
            if time.monotonic() > self._sync_at_s:
                self._sync(self._file)

    def close(self) -> None:
        """A later write() carries on."""
        if self._file:
            file, self._file = self._file, None
            with claims.naming(self._data_path), file:
                self._sync(file)
            self._global["vitals:sample_count"] = self._count  # So that a cut shows.
            self._write_meta()

    def _sync(self, file: IO[bytes]) -> None:
        claims.check_still_there(file.fileno())
        os.fdatasync(file.fileno())
        self._sync_at_s = time.monotonic() + claims.SYNC_S
        self._is_stale |= not self._meta_path.exists()

    def _write_meta(self) -> None:
        capture = self._capture | ({"core:datetime": self.start_utc} if self.start_utc else {})
        meta = {"global": self._global, "captures": [capture], "annotations": self._annotations}
        draft = self._meta_path.with_name(f".{self._meta_path.name}.{os.getpid()}")
        try:
            with claims.naming(self._meta_path), draft.open("w", encoding="utf-8") as file:
                file.write(json.dumps(meta, indent=2, default=str) + "\n")
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self._meta_path)
        finally:
            draft.unlink(missing_ok=True)
        self._is_stale = False


class SigmfWriter(SigmfFiles):
    """A CW recording. write() takes samples as [n] or [n, channels]."""

    def __init__(
        self,
        name: Path,
        samp_rate: float,
        carrier_hz: float,
        if_freq: float,
        roles: Sequence[str] = ("antenna",),
        overwrite: bool = False,
        description: str | None = None,
        spacing_m: float = 0.0,
        setup: str | None = None,
        is_real: bool = False,
        is_iq_corrected: bool = False,
    ) -> None:
        check_range("the sample rate", samp_rate, 5, 1e10)
        fields = {"vitals:if_freq": float(if_freq), "vitals:roles": list(roles)}
        fields |= {"vitals:spacing_m": float(spacing_m)} if spacing_m else {}
        fields |= {"vitals:setup": setup} if setup else {}
        fields |= {"vitals:corrected": "iq"} if is_iq_corrected else {}
        fields |= {"core:datatype": "rf32_le"} if is_real else {}
        super().__init__(name, samp_rate, carrier_hz, len(roles), fields, overwrite, description)


class SweepWriter(SigmfFiles):
    """Writes sweeps, chirps or range profiles as SigMF, in which one sample is one frame.

    write() takes frames in the shape of their format, or flattened.
    """

    def __init__(
        self,
        name: Path,
        form: SweepFormat,
        overwrite: bool = False,
        description: str | None = None,
    ) -> None:
        axes = {"vitals:freqs_hz": form.freqs_hz, "vitals:ranges_m": form.ranges_m}
        fields = {key: axis.tolist() for key, axis in axes.items() if axis is not None}
        if isinstance(form, ChirpFormat):
            fields = chirp_fields(form)
        head = Path(name), form.frame_rate_hz, form.carrier_hz, form.size
        super().__init__(*head, fields, overwrite, description)


class StepsWriter(SigmfFiles):
    """The samples of every step. write() takes them as [n, 3], with the stamps last."""

    def __init__(
        self, name: Path, samp_rate: float, if_freq: float, steps: Steps, overwrite: bool
    ) -> None:
        fields = {
            "vitals:if_freq": float(if_freq),
            "vitals:roles": ROLES,
            "vitals:steps": steps.table,
        }
        super().__init__(name, samp_rate, 0.0, len(ROLES), fields, overwrite, None)


def writer_for(name: Path, signal: Signal, overwrite: bool) -> SigmfFiles:
    if signal.sweep:
        return SweepWriter(name, signal.sweep, overwrite)
    roles = ["antenna"] * signal.n_channels + ["reference"] * signal.has_reference
    head = name, signal.rate_hz, signal.carrier_hz, signal.if_freq, roles, overwrite, None
    return SigmfWriter(
        *head, signal.spacing_m, signal.setup, signal.is_real, signal.is_iq_corrected
    )
