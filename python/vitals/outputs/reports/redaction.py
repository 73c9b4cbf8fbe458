"""Keeps a radio's address and the names of folders out of what is made to be shared."""

import os
import re
from collections.abc import Iterable
from typing import Any

from ...core.records import Record
from ...core.text.passwords import without_passwords

_GAP = "…"
_ADDRESS_KEYS = {"radio": "address", "sound_card": "device"}
_ADDRESS = re.compile(
    r"\b(?:(?:ad936x|soapy|ip|usb):|[a-z]{2,9}://)[^\s'\")]+|\b\d{1,3}(?:\.\d{1,3}){3}\b"
)
# A slash also stands in units and dates. A path has a root or an extension; a folder's name may
# have spaces, so a rooted one runs to the last slash.
_ROOTED = re.compile(r"""(?<![^\s'"=(,])(?:~\w*|\.\.?)?/[^\s/].*/([^\s'")]*)""")
_FILE = re.compile(r"[^/<>]*\.[A-Za-z][\w-]*[.,:;]?")
_WORD = re.compile(r"""[^\s'"=(),]+""")


class Redactor:
    """given are the run's options and inputs, whose folders an error may name in any way.

    Passwords go even with keeps_details.
    """

    def __init__(self, keeps_details: bool = False, given: Iterable[object] = ()) -> None:
        self._keeps_details = keeps_details
        self._hosts: set[str] = set()
        paths = [os.fspath(each) for each in given if isinstance(each, str | os.PathLike)]
        folders = {os.path.dirname(path) for path in paths}
        folders |= {os.path.normpath(folder) for folder in folders}
        folders |= {os.path.abspath(folder) for folder in folders}
        self._folders = {folder for folder in folders if folder.strip("./")}

    def record(self, record: Record) -> Record:
        if record["type"] == "run":
            return record | {"settings": self._settings(record.get("settings") or {})}
        texts = {key: self.text(record[key]) for key in ("label", "reason") if record.get(key)}
        return record | texts

    def error(self, text: str) -> str:
        text = without_passwords(text)
        if not self._keeps_details:
            for folder in sorted(self._folders, key=len, reverse=True):
                name = rf"(?<![\w./-]){re.escape(folder)}"
                text = re.sub(rf"{name}/", "", text)
                text = re.sub(rf"(?<=folder ){name}(?![\w-])|(?<='){name}(?=')", _GAP, text)
        return self.text(text)

    def text(self, text: object) -> str:
        text = without_passwords(str(text))
        if self._keeps_details:
            return text
        text = _ADDRESS.sub(_GAP, text)
        for host in self._hosts:
            text = re.sub(rf"(?<!\w){re.escape(host)}(?!\w)", _GAP, text)
        if "/" not in text:
            return text
        text = _ROOTED.sub(lambda path: path[1] if _FILE.fullmatch(path[1]) else _GAP, text)
        return _WORD.sub(lambda word: _file_or_all(word[0]), text)

    def _settings(self, settings: Record) -> Any:
        settings = dict(settings)
        if not self._keeps_details:
            for device, key in _ADDRESS_KEYS.items():
                if isinstance(settings.get(device), dict):
                    settings[device] = dict(settings[device])
                    self._hosts |= _hosts_in(str(settings[device].pop(key, "")))
            if isinstance(settings.get("setup"), str):
                settings["setup"] = self.setup(settings["setup"])
        return self._nested(settings)

    def setup(self, text: str) -> str:
        """In a set-up, every value with a slash is a file."""
        return text if self._keeps_details else re.sub(r"=[^,]*/", "=", text)

    def _nested(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self._nested(inner) for key, inner in value.items()}
        return self.text(value) if isinstance(value, str) else value


def _hosts_in(address: str) -> set[str]:
    """The parts that a driver's error may give alone: a host, or a serial number."""
    pattern = r"(?:\bip:|://|\b(?:remote|serial|addr|hostname|host)=)(?!\w+:(?!\d))([\w.-]+)"
    return set(re.findall(pattern, address))


def _file_or_all(word: str) -> str:
    name = word.rpartition("/")[2]
    return name if _FILE.fullmatch(name) else word
