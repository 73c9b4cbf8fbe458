"""Decides which of a table's columns are the time and the colours."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Real
from ..core.errors import InputError
from ..recordings.columns import Column, listing, words_of
from ..recordings.csv_layout import Field, Layout
from .glance import OTHER, SKIN

_COLOURS = {"r": 0, "red": 0, "g": 1, "green": 1, "b": 2, "blue": 2}
_NOT_A_MEAN = {"std", "stdev", "sd", "var", "variance", "min", "max", "gain", "ratio"}
_PLACES = [*range(SKIN.start, SKIN.stop), *range(OTHER.start, OTHER.stop)]
_GREEN = _PLACES[1]


def named_colours(layout: Layout) -> dict[int, Field]:
    """The columns that have a colour's name, by their places in a glance."""
    regions: dict[int, dict[int, Field]] = {}
    for position, name in enumerate(layout.names):
        words = words_of(name)
        colours = {_COLOURS[word] for word in words if word in _COLOURS}
        if len(colours) != 1 or _NOT_A_MEAN & set(words):
            continue
        # A range in brackets, as in "R (0-255)", numbers no region.
        numbers = [int(word) for word in words_of(name.partition("(")[0]) if word.isdecimal()]
        region, colour = regions.setdefault(min(numbers, default=-1), {}), colours.pop()
        if colour in region:
            raise InputError(
                f"both {region[colour].column.name} and {name} name one colour; call the first "
                "region's R, G and B, and the second's R2, G2 and B2"
            )
        # It may be blank in all the first rows, and so be none of the layout's fields.
        region[colour] = Field(position, Column(name), 1.0, False, False, False, None)
    if len(regions) > 2:
        raise InputError(f"it has the colours of {len(regions)} regions; keep one or two")
    return {
        part.start + colour: field
        for part, number in zip((SKIN, OTHER), sorted(regions), strict=False)
        for colour, field in regions[number].items()
    }


def clock_among(fields: Sequence[Field], head: Real) -> Field | None:
    """One that is named as a time, or else the first that keeps rising. head is [rows, fields]."""
    if named := next((field for field in fields if field.is_time), None):
        return named
    for field, values in zip(fields, head.T, strict=True):
        steps = np.diff(values[np.isfinite(values)])
        rises = len(steps) and np.mean(steps < 0) < 0.02 and np.mean(steps > 0) > 0.3
        if rises and np.median(steps) != 1:  # Or it counts the frames.
            return field
    return None


def unnamed_colours(layout: Layout, clock: Field | None) -> dict[int, Field]:
    """Any lone column is green. Three or six without names are red, green and blue."""
    rest = [f for f in layout.fields if f is not clock and not (f.is_time or f.is_counter)]
    if len(rest) == 1:
        return {_GREEN: rest[0]}
    if len(rest) in (3, 6) and all(field.column.name.isdecimal() for field in rest):
        return dict(zip(_PLACES, rest, strict=False))
    raise InputError(
        "cannot tell which are the colours; it holds columns "
        f"{listing([field.column.name for field in layout.fields])}; give it a first line such "
        "as time_ms,R,G,B"
    )
