"""Decides which of a file's columns or variables are I and Q."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...core.arrays import Samples
from ...core.errors import InputError

_IQ_WORDS = {"i": "q", "re": "im", "real": "imag", "inphase": "quadrature"}
_RATE_NAMES = re.compile(r"fs|sr|rate|samp(le|ling)?(rate|freq|frequency)")
_NOT_I_OR_Q = re.compile(r"(?i)e[ck]g|ppg|belt|trigger|^(mag|magnitude|amplitude|phase|angle)$")
_SMALL = "a-z\xdf-\xf6\xf8-\u024f"
_WORD = re.compile(rf"[A-Z]?[{_SMALL}]+|[A-Z]+(?![{_SMALL}])|\d+|[^\W\d_A-Za-z]+")
_MAX_LISTED = 30


@dataclass(frozen=True)
class Column:
    name: str
    is_complex: bool = False
    is_signal: bool = True  # Not a time or a row number.
    aliases: tuple[str, ...] = ()


def words_of(name: str) -> list[str]:
    """radar_I, radarI and "Radar I" all give radar, i."""
    name = re.sub("[\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]", " u", name)
    name = re.sub("(?i)imaginary", " imag ", name)
    name = re.sub("(?i)in[ _-]?phase", " inphase ", name)
    return [word.lower() for word in _WORD.findall(name)]


def names_a_rate(name: str) -> bool:
    return bool(_RATE_NAMES.fullmatch("".join(words_of(name)).removesuffix("hz")))


def partner_of(name: str) -> list[str] | None:
    """The words of Q's name, if this is a name for I."""
    words = words_of(name)
    partner = [_IQ_WORDS.get(word, word) for word in words]
    return partner if partner != words else None


def describe(columns: Sequence[Column]) -> str:
    return listing([column.name for column in columns])


def listing(items: Sequence[str]) -> str:
    more = f" and {len(items) - _MAX_LISTED} more" if len(items) > _MAX_LISTED else ""
    shown = ["".join(filter(str.isprintable, item[:80])) for item in items[:_MAX_LISTED]]
    return (", ".join(shown) or "no numbers") + more


def choose(
    columns: Sequence[Column], iq: str | None, contents: str, any_two: bool = True
) -> list[int]:
    """The index of one column, or of I and Q. With any_two, a lone pair needs no names."""
    if iq is None:
        chosen = _obvious(columns, any_two)
        if chosen is None:
            raise InputError(f"cannot tell which are I and Q; it holds {contents}; use --iq A,B")
        return chosen
    chosen = [find(columns, name.strip(), contents, "--iq") for name in iq.split(",")]
    is_pair = len(set(chosen)) == len(chosen) == 2
    if len(chosen) > 1 and (not is_pair or any(columns[i].is_complex for i in chosen)):
        raise InputError(f"--iq takes one name, or two different real ones; it holds {contents}")
    return chosen


def combine(parts: Sequence[Samples]) -> Samples:
    """The samples of what choose() picked."""
    if len(parts) == 1:
        return parts[0]
    samples = parts[0].astype(complex)
    samples.imag = parts[1]
    return samples


def find(columns: Sequence[Column], name: str, contents: str, option: str) -> int:
    """The index of the column that an option names."""
    for matches in (
        [i for i, c in enumerate(columns) if c.name == name],
        [i for i, c in enumerate(columns) if c.name.casefold() == name.casefold()],
        [i for i, c in enumerate(columns) if name.casefold() in map(str.casefold, c.aliases)],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(f"{option} '{name}' fits more than one of {contents}; be more exact")
    raise InputError(f"{option} '{name}' was not found; it holds {contents}")


def _obvious(columns: Sequence[Column], any_two: bool) -> list[int] | None:
    signals = [i for i, column in enumerate(columns) if column.is_signal]
    reals = [(i, words_of(columns[i].name)) for i in signals if not columns[i].is_complex]
    options = [[i] for i in signals if columns[i].is_complex]
    by_words: dict[tuple[str, ...], list[int]] = {}
    for i, words in reals:
        by_words.setdefault(tuple(words), []).append(i)
    for i, _ in reals:
        if partner := partner_of(columns[i].name):
            options += [[i, q] for q in by_words.get(tuple(partner), [])[:2]]
    if not options and (len(signals) == 1 or (len(signals) == 2 and any_two)):
        names = [columns[i].name for i in signals]
        return None if len(names) == 2 and any(map(_NOT_I_OR_Q.search, names)) else signals
    return options[0] if len(options) == 1 else None
