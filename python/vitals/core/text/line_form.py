"""The wording that a log repeats around the numbers of each sample.

It is learned from the lines themselves, so "14:20:11.033 -> 512,498", "I:512 Q:498" and
"(512, 498);" need no rule each. Files and live serial ports both use it.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ..errors import InputError

_LONGEST_LINE = 500
_ZONE = r"Z|[-+]\d\d:?\d\d| (?:\+[01]|-0)\d:?[03]0"  # After a space, -1200 may be a sample.
_CLOCK = rf"\d\d?:\d\d:\d\d(?:[.:]\d{{1,9}}|,\d{{3}}(?= +\S|\]))?(?: ?[AP]M|{_ZONE})?"
_STAMP = rf"\[[\w ./-]{{0,24}}?{_CLOCK}(?: \d{{4}})?\]|(?:(?:\d+[-/.]){{2}}\d+[ T]+)?{_CLOCK}"
_UNIT = r"[mu\N{MICRO SIGN}]?[sV]\b(?! ?[:=])"
# Not the 0 of A0, nor a part of 3F2A, 1.5k, 1.5- or a terminal's colour.
_NUMBER = (
    r"(?<![\w.])(?<!\x1b\[)[-+]?(?:\d+(?:[POINT]\d+|(?![POINT]\d)\.?)|\.\d+)(?:[eE][-+]?\d+)?"
    rf"(?:(?![\w.?*]|-(?![>\d]))|(?={_UNIT}))"
)
_LEAD = re.compile(rf"\s*(?:{_STAMP})[-\s>:,;|]*")
_WORD = re.compile(r"[A-Za-z]{3,}|[^\W\d\0-\xff]{2,}")  # Noise on a link reads as Latin-1.


class LineForm:
    """The wording that most of the lines have. point has the signs that may mark decimals."""

    def __init__(self, lines: Sequence[str], point: str = ".") -> None:
        number = _NUMBER.replace("POINT", point)
        token = re.compile(f"({_STAMP}|{number})")
        split = (token.split(line.strip()) for line in lines if len(line) <= _LONGEST_LINE)
        parts = [each for each in split if len(each) > 1]
        wordings = [tuple("".join(gap.split()) for gap in each[:-1:2]) for each in parts]
        _refuse_turns(wordings)
        counts = Counter(wordings)
        # What stands before each value, without its spaces.
        self.gaps = max(counts, key=lambda gaps: counts[gaps] * len(gaps), default=())
        self.n_fitting = counts[self.gaps]
        fitting = [each for each, gaps in zip(parts, wordings, strict=True) if gaps == self.gaps]
        usual = fitting[len(fitting) // 2] if fitting else [""]
        self.example, self.ending = "".join(usual), usual[-1]
        self.is_stamp = [":" in value for value in usual[1::2]]
        self.names = [_name(*around) for around in pairwise(usual[::2])]
        pattern = ""
        for n, (gap, is_stamp) in enumerate(zip(self.gaps, self.is_stamp, strict=True)):
            pattern += r"\s*".join(map(re.escape, ["", *gap, ""] if n else [*gap, ""]))
            pattern += f"({_STAMP})" if is_stamp else rf"({number}|-?(?:nan|inf|ovf))"
        self._pattern = re.compile(rf"{pattern}(?:{re.escape(self.ending)}|\D*)")

    def values(self, line: str) -> list[str] | None:
        """Its stamps and numbers, or None if it is worded otherwise."""
        match = len(line) <= _LONGEST_LINE and self._pattern.fullmatch(line.strip())
        return [value.replace("ovf", "inf") for value in match.groups()] if match else None


def without_stamp(line: str) -> str:
    lead = _LEAD.match(line[:_LONGEST_LINE])
    return line[lead.end() if lead else 0 :].strip()


def samples_in(line: str, example: str) -> int:
    """How many samples a line stands for that cannot be read, beside one that can.

    A message stands for none, a cut or garbled line for one, and lines that ran together for as
    many as their digits would fill.
    """
    body = without_stamp(line)
    is_worded = any(word not in example for word in _WORD.findall(body))
    is_title = re.fullmatch(r"[A-Za-z][A-Za-z ,;\t]*", body) and body not in example
    if not body or is_title or (is_worded and not re.match(r"[-+.\d]", body)):
        return 0
    n_digits, n_usual = (
        sum(map(str.isdecimal, re.sub(_STAMP, "", text[: 10 * _LONGEST_LINE])))
        for text in (line, example)
    )
    return max(1, math.ceil(n_digits / max(n_usual, 1) - 0.25))


def _name(before: str, after: str) -> str:
    label = re.search(r"([^\W\d][\w ]*)\W*$", re.sub(rf"^ ?{_UNIT}", "", before))
    unit = re.match(rf" ?({_UNIT})", after)
    return (label[1].strip() if label else "") + (f" ({unit[1]})" if unit else "")


def _refuse_turns(wordings: list[tuple[str, ...]]) -> None:
    """I and Q on lines of their own would pass for one signal."""
    labels = [gaps[-1] for gaps in wordings if re.search(r"\w[:=]$", gaps[-1])]
    n_turns = sum(one != other for one, other in pairwise(labels))
    if n_turns > max(8, 0.8 * len(wordings)) and len(set(labels)) < n_turns / 4:
        raise InputError(
            f"its lines take turns, as '{labels[-2]:.20}' and '{labels[-1]:.20}' do; print all "
            "of a sample on one line, like I:512,Q:498"
        )
