"""What the files of every kind of calibration share."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.files import open_text, whole_text
from ...core.version import __version__
from ...recordings.json_files import field_of, parse_json


@dataclass(frozen=True)
class CalibrationFile:
    kind: str  # As in 'calibrate KIND'.
    version: int

    def text(self, source: dict[str, Any], **fields: Any) -> str:
        """source says how it was measured, for people."""
        content = {
            "type": f"{self.kind}_calibration",
            "version": self.version,
            "recorder": f"gr-vitals {__version__}",
            "source": source,
            **fields,
        }
        return json.dumps(content, indent=1, allow_nan=False) + "\n"

    def names(self, path: Path) -> bool:
        """Whether a file says that it is of this kind."""
        return _content(path).get("type") == f"{self.kind}_calibration"

    def read(self, path: Path) -> dict[str, Any]:
        content = _content(path)
        if content.get("type") != f"{self.kind}_calibration":
            raise InputError(f"it is no {self.kind} calibration in plain JSON; {self._remedy}")
        if (version := self.needed(content, "version", int)) > self.version:
            raise InputError(f"it has format version {version}; upgrade gr-vitals")
        return content

    def needed(self, section: Any, key: str, kind: type) -> Any:
        if (value := field_of(section, key, kind)) in (None, []):
            raise InputError(f"it has no {key}; {self._remedy}")
        return value

    @property
    def _remedy(self) -> str:
        return f"name the file that 'calibrate {self.kind}' saved"


def _content(path: Path) -> dict[str, Any]:
    with open_text(path) as file:
        head = file.read(4096)
    is_meant = head.lstrip().startswith("{") or '_calibration"' in head
    content = parse_json(whole_text(path)) if is_meant else {}
    return content if isinstance(content, dict) else {}
