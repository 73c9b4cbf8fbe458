"""Reads a trace of mean colours, from delimited text or from arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Real
from ..core.errors import InputError, blaming, check_range
from ..recordings.dates import from_unix, utc_text
from ..recordings.readers.delimited_text import count_rows, head_of, sample_rows, tables
from ..recordings.tables import timebase
from ..recordings.tables.columns import Column, listing, words_of
from ..recordings.tables.layout import Field, Layout, find_layout
from .roi_samples import (
    FRAME_RATES_HZ,
    OTHER,
    SKIN,
    blank_rois,
    check_jumps,
    is_frame_rate,
    is_jump,
    usual_step,
    without_brief_blanks,
)

_COLOURS = {"r": 0, "red": 0, "g": 1, "green": 1, "b": 2, "blue": 2}
_NOT_A_MEAN = {"std", "stdev", "sd", "var", "variance", "min", "max", "gain", "ratio"}
_PLACES = [*range(SKIN.start, SKIN.stop), *range(OTHER.start, OTHER.stop)]
_GREEN = _PLACES[1]

_UNITS_S = 1.0, 1e-3, 1e-6, 1e-9
_WITHOUT_TIMES = "give --rate to ignore the times"
_BUFFER = 64  # Frames, over which even a logger's bursts of stamps even out.
_MOST_SLIP_S = 0.15  # Within the window of a heart rate.
_WINDOW_S = 10


def named_colours(layout: Layout) -> dict[int, Field]:
    """The columns that have a colour's name, by their places in an ROI sample."""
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


class RateCheck:
    """Holds a given rate to the trace's own stamps, as far as they tell the time."""

    def __init__(self, rate: float, stamps_s: Real) -> None:
        self._rate, self._recent_s = rate, np.empty(0)
        # Stamps may be coarse, or come in bursts. Half of the time passes in steps up to this.
        steps_s = np.sort(self._steps_s(stamps_s).clip(0))
        tick_s = steps_s[np.searchsorted(steps_s.cumsum(), steps_s.sum() / 2)]
        self._most_s = _MOST_SLIP_S + 2 * tick_s

    def follow(self, stamps_s: Real) -> None:
        """Raises InputError if frames were lost, or came at another rate."""
        n = round(_WINDOW_S * self._rate)
        self._recent_s = np.append(self._recent_s[-n:], stamps_s)
        slips_s = np.append(0, np.cumsum(self._steps_s(self._recent_s) - 1 / self._rate))
        firsts = np.maximum(np.arange(len(slips_s)) - n, 0)
        slips_s -= slips_s[firsts]
        if abs(slips_s[worst := np.abs(slips_s).argmax()]) > self._most_s:
            given_s = (worst - firsts[worst]) / self._rate
            raise InputError(
                f"frames that take {given_s:.1f} s at {self._rate:g} a second take "
                f"{given_s + slips_s[worst]:.1f} s by its own times; leave out --rate, or remove "
                "the times if they are wrong"
            )

    def _steps_s(self, stamps_s: Real) -> Real:
        """A blank stamp, or a clock that is set, tells nothing."""
        steps_s = np.diff(stamps_s)
        return np.where(np.isnan(steps_s) | is_jump(steps_s), 1 / self._rate, steps_s)


class ColourFile:
    """A trace of mean colours as delimited text, which is read like a video.

    A rate, in frames a second, replaces the file's times, which must not contradict it.
    duration_s is an estimate.
    """

    is_live = False

    def __init__(self, path: Path, rate: float | None = None) -> None:
        if rate is not None:
            check_range("the rate in frames a second", rate, *FRAME_RATES_HZ)
        self._path = path
        self.start_utc: str | None = None
        self._check: RateCheck | None = None
        with blaming(path):
            head = head_of(path)
            self._layout = layout = find_layout(head)
            named = named_colours(layout)
            taken = {field.position for field in named.values()}
            others = [field for field in layout.fields if field.position not in taken]
            clock = clock_among(others, self._head(others)) if others else None
            self._colours = named or unnamed_colours(layout, clock)
            self._clock = clock and replace(clock, scale=1.0)
            stamps = self._head([self._clock])[:, 0] if self._clock else np.empty(0)
            if clock and rate is None:
                rate = self._read_clock(clock, stamps)
            elif clock and rate:
                self._compare(rate, clock, stamps)
            elif not (rate := rate or layout.stated_rate):
                raise InputError(
                    f"it has no column of times, but {layout.contents}; give the frames a second "
                    "with --rate"
                )
            check_range("its rate in frames a second", rate, *FRAME_RATES_HZ)
            self._rate = rate
            self.duration_s = count_rows(path, head, layout) / rate
        self.has_other = max(self._colours) >= OTHER.start

    def chunks(self) -> Iterator[tuple[Real, Real]]:
        """Seconds from the first frame, and ROI samples. A row without a time is left out."""
        return without_brief_blanks(self._frames())

    def close(self) -> None:
        """The file is open only while its chunks are read."""

    def _frames(self) -> Iterator[tuple[Real, Real]]:
        fields = [*self._colours.values(), *([self._clock] if self._clock else [])]
        n_rows, last_s = 0, 0.0
        with blaming(self._path):
            for table in self._tables(fields):
                if self._check:
                    self._check.follow(table[:, -1] * self._unit_s)
                if self._clock and not self._check:
                    table = table[np.isfinite(table[:, -1])]
                    times_s = (table[:, -1] - self._origin) * self._unit_s
                    last_s = check_jumps(times_s, last_s, f"correct that, or {_WITHOUT_TIMES}")
                else:
                    times_s = (n_rows + np.arange(len(table))) / self._rate
                n_rows += len(table)
                rois = blank_rois(len(table))
                rois[:, list(self._colours)] = table[:, : len(self._colours)]
                yield times_s, rois

    def _tables(self, fields: Sequence[Field], warn: bool = True) -> Iterator[Real]:
        rows = (values for _, values in sample_rows(self._path, self._layout, fields, warn))
        return (table.real for table in tables(rows, fields))

    def _head(self, fields: Sequence[Field]) -> Real:
        return next(self._tables(fields, warn=False), np.empty((0, len(fields))))

    def _compare(self, rate: float, clock: Field, stamps: Real) -> None:
        """Stamps that give no camera's rate, such as a count of the frames, are passed over."""
        if unit_s := _unit_of(clock, usual_step(stamps[np.isfinite(stamps)], _BUFFER)):
            RateCheck(rate, stamps * unit_s).follow(stamps * unit_s)
            self._unit_s, self._check = unit_s, RateCheck(rate, stamps * unit_s)
        else:
            self._clock = None

    def _read_clock(self, clock: Field, stamps: Real) -> float:
        """Returns the frame rate."""
        stamps, title = stamps[np.isfinite(stamps)], clock.column.aliases[0]
        step = usual_step(stamps)
        if not (unit_s := _unit_of(clock, step)):
            raise InputError(
                f"column {title or clock.column.name} steps by {step:g}, which is not "
                f"{FRAME_RATES_HZ[0]} to {FRAME_RATES_HZ[1]} frames a second"
                f"{'' if _names_its_unit(clock) else ' in s, ms, us or ns'}; correct it or its "
                f"unit, or {_WITHOUT_TIMES}"
            )
        self._origin, self._unit_s = stamps[0], unit_s
        self.start_utc = utc_text(clock.start if clock.is_clock else from_unix(stamps[0] * unit_s))
        timebase.rate_of(stamps * unit_s)  # It warns of stamps that repeat.
        return 1 / (step * unit_s)


def _names_its_unit(clock: Field) -> bool:
    words = set(words_of(clock.column.aliases[0]))
    return clock.is_clock or (clock.is_time and bool(timebase.SECONDS_PER_UNIT.keys() & words))


def _unit_of(clock: Field, step: float) -> float | None:
    """In seconds. One that is not named is the one that makes the step a camera's."""
    units = [clock.scale] if _names_its_unit(clock) else _UNITS_S
    return next((unit for unit in units if is_frame_rate(step * unit)), None)


def names_colours(path: Path) -> bool:
    """Whether a table is plainly a trace, and no radar's recording."""
    with blaming(path):
        return len(named_colours(find_layout(head_of(path)))) > 1


def rois_of(
    times_s: ArrayLike, colours: ArrayLike, other: ArrayLike | None
) -> tuple[Real, Real, str | None]:
    """Checks the colours that a NumPy user has, and makes ROI samples of them.

    Seconds from the first frame, the ROI samples, and the start if the times are Unix times.
    """
    times = np.asarray(times_s)
    if times.ndim != 1 or times.dtype.kind not in "iuf":
        raise InputError(
            f"times_s must be numbers, as [n]; got shape {times.shape} and type {times.dtype}"
        )
    rois = blank_rois(len(times))
    rois[:, SKIN] = _as_colours(colours, len(times), "colours")
    if other is not None:
        rois[:, OTHER] = _as_colours(other, len(times), "other")
    times, rois = times[np.isfinite(times)].astype(float), rois[np.isfinite(times)]
    if not is_frame_rate(step_s := usual_step(times)):
        raise InputError(
            f"times_s steps by {step_s:g}; give seconds, at {FRAME_RATES_HZ[0]} to "
            f"{FRAME_RATES_HZ[1]} frames a second"
        )
    check_jumps(times - times[0], 0.0, "correct times_s")
    ((elapsed_s, rois),) = without_brief_blanks([(times - times[0], rois)])
    return elapsed_s, rois, utc_text(from_unix(times[0]))


def _as_colours(colours: ArrayLike, n: int, name: str) -> Real:
    array = np.asarray(colours)
    if array.shape not in ((n,), (n, 1), (n, 3)) or array.dtype.kind not in "iuf":
        raise InputError(
            f"{name} must be numbers for each of the {n} times, as [n, 3] or [n]; got shape "
            f"{array.shape} and type {array.dtype}"
        )
    if array.shape != (n, 3):  # A lone colour is taken for green.
        array = array.reshape(n, 1) * [np.nan, 1, np.nan]
    return array
