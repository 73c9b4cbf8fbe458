"""A trace of mean colours as delimited text, which is read like a video."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..core.arrays import Real
from ..core.errors import InputError, blaming, check_range
from ..recordings import timebase
from ..recordings.columns import words_of
from ..recordings.csv_layout import Field, find_layout
from ..recordings.csv_reader import count_rows, head_of, sample_rows, tables
from ..recordings.dates import from_unix, utc_text
from .blanks import without_brief_blanks
from .colour_columns import clock_among, named_colours, unnamed_colours
from .frame_times import FRAME_RATES_HZ, check_jumps, is_frame_rate, usual_step
from .glance import OTHER, blank_glances

_UNITS_S = 1.0, 1e-3, 1e-6, 1e-9
_WITHOUT_TIMES = "give --rate to ignore the times"


class ColourFile:
    """With a rate, in frames a second, the file's times are ignored. duration_s is an estimate."""

    is_live = False

    def __init__(self, path: Path, rate: float | None = None) -> None:
        if rate is not None:
            check_range("the rate in frames a second", rate, *FRAME_RATES_HZ)
        self._path = path
        self.start_utc: str | None = None
        with blaming(path):
            head = head_of(path)
            self._layout = layout = find_layout(head)
            named = named_colours(layout)
            taken = {field.position for field in named.values()}
            others = [field for field in layout.fields if field.position not in taken]
            clock = clock_among(others, self._head(others)) if others else None
            self._colours = named or unnamed_colours(layout, clock)
            self._clock = None
            if clock and rate is None:
                self._clock = replace(clock, scale=1.0)
                rate = self._read_clock(clock, self._head([self._clock])[:, 0])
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
        """Seconds from the first frame, and glances. A row without a time is left out."""
        return without_brief_blanks(self._frames())

    def close(self) -> None:
        """The file is open only while its chunks are read."""

    def _frames(self) -> Iterator[tuple[Real, Real]]:
        fields = [*self._colours.values(), *([self._clock] if self._clock else [])]
        n_rows, last_s = 0, 0.0
        with blaming(self._path):
            for table in self._tables(fields):
                if self._clock:
                    table = table[np.isfinite(table[:, -1])]
                    times_s = (table[:, -1] - self._origin) * self._unit_s
                    last_s = check_jumps(times_s, last_s, f"correct that, or {_WITHOUT_TIMES}")
                else:
                    times_s = (n_rows + np.arange(len(table))) / self._rate
                n_rows += len(table)
                glances = blank_glances(len(table))
                glances[:, list(self._colours)] = table[:, : len(self._colours)]
                yield times_s, glances

    def _tables(self, fields: Sequence[Field], warn: bool = True) -> Iterator[Real]:
        rows = (values for _, values in sample_rows(self._path, self._layout, fields, warn))
        return (table.real for table in tables(rows, fields))

    def _head(self, fields: Sequence[Field]) -> Real:
        return next(self._tables(fields, warn=False), np.empty((0, len(fields))))

    def _read_clock(self, clock: Field, stamps: Real) -> float:
        """Returns the frame rate. A unit that is not named is the one that makes it a camera's."""
        stamps, title = stamps[np.isfinite(stamps)], clock.column.aliases[0]
        names_a_unit = bool(timebase.SECONDS_PER_UNIT.keys() & set(words_of(title)))
        is_named = clock.is_clock or (clock.is_time and names_a_unit)
        step = usual_step(stamps)
        units = [clock.scale] if is_named else _UNITS_S
        if not (unit_s := next((unit for unit in units if is_frame_rate(step * unit)), None)):
            raise InputError(
                f"column {title or clock.column.name} steps by {step:g}, which is not "
                f"{FRAME_RATES_HZ[0]} to {FRAME_RATES_HZ[1]} frames a second"
                f"{'' if is_named else ' in s, ms, us or ns'}; correct it or its unit, or "
                f"{_WITHOUT_TIMES}"
            )
        self._origin, self._unit_s = stamps[0], unit_s
        self.start_utc = utc_text(clock.start if clock.is_clock else from_unix(stamps[0] * unit_s))
        timebase.rate_of(stamps * unit_s)  # It warns of stamps that repeat.
        return 1 / (step * unit_s)


def names_colours(path: Path) -> bool:
    """Whether a table is plainly a trace, and no radar's recording."""
    with blaming(path):
        return len(named_colours(find_layout(head_of(path)))) > 1
