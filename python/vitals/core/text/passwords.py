"""Finds passwords by their place: in a URL, or under a key that is named like one."""

import re
from typing import Any

_MASK = "***"
_KEY = r"pass(?:word|wd|phrase)|pwd|secret|mqtt.pass"
_ASSIGNED = re.compile(rf"""((?:{_KEY}|(?<![\w-])pass)=)(?:'[^']*'|"[^"]*"|\S+)""", re.IGNORECASE)
# A path makes one slash of a URL's two. A number that ends its word is a port.
_AFTER_URL_USER = re.compile(r":/{1,2}[^\s:/@]*:(?!\d+[,;)']? )")
_AFTER_BARE_USER = re.compile(r"(?<=\w)(?<!mailto):(?!/)")


def without_passwords(text: str) -> str:
    if "@" in text:
        # A password may hold anything, even spaces and @, so it runs to the last @.
        text = re.sub(r".+", lambda line: _masked(line[0], _AFTER_URL_USER), text)
        text = re.sub(r"\S+", lambda word: _masked(word[0], _AFTER_BARE_USER), text)
    return _ASSIGNED.sub(rf"\1{_MASK}", text)


def settings_without_passwords(value: Any) -> Any:
    if isinstance(value, dict):
        return {
            key: _MASK if re.search(_KEY, str(key), re.I) else settings_without_passwords(inner)
            for key, inner in value.items()
        }
    return without_passwords(value) if isinstance(value, str) else value


def _masked(text: str, start: re.Pattern[str]) -> str:
    head, _, host = text.rpartition("@")
    found = start.search(head)
    return f"{head[: found.end()]}{_MASK}@{host}" if found else text
