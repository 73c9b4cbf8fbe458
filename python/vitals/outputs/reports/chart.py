"""Charts for reports.

The plot is an SVG that stretches to the page, and its labels are HTML. So a phone shows them at
full size, which no finished picture could, and Matplotlib is not needed.
"""

import math
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

from .page import tag

Point = tuple[float, float]

_WIDTH, _HEIGHT = 10000, 1000
_TIME_STEPS_S = 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 14400, 21600, 43200
_DAY_S = 86400
_MOST_TIME_STEPS, _MOST_VALUE_STEPS = 6, 4
_FLAG_SPACING = 0.04  # Of the width.


class Chart:
    """Time runs from 0 to duration_s. kind holds classes of the style sheet, joined by dots."""

    def __init__(self, title: str, duration_s: float, limits: Point | None, kind: str) -> None:
        """Without limits it is a strip from 0 to 1, which has no scale."""
        self._duration_s = duration_s
        self._low: float = limits[0] if limits else 0
        self._high: float = limits[1] if limits else 1
        box = {"viewBox": f"0 0 {_WIDTH} {_HEIGHT}", "preserveAspectRatio": "none"}
        self._svg = tag("svg", role="img", aria_label=title, **box)
        self._plot = tag(f"div.plot.{kind}", self._svg)
        self.element: Element = tag("div.chart", tag("h4", title), self._plot)
        times, values = _time_ticks(duration_s), _value_ticks(*limits) if limits else {}
        for t, text in times.items():
            self._plot.append(tag("span.x", text, style=f"left:{t / duration_s:.2%}"))
        for value, text in values.items():
            self._plot.append(tag("span.y", text, style=f"top:{self._depth(value):.2%}"))
        if limits:
            self.lines("grid", [self._upright(t) for t in times])
            self.lines("grid", [[(0, value), (duration_s, value)] for value in values])

    def lines(self, kind: str, lines: Iterable[Iterable[Point]]) -> None:
        path = "".join("M" + " ".join(map(self._place, line)) for line in lines)
        if path:
            self._svg.append(tag(f"path.{kind}", d=path))

    def dots(self, kind: str, points: Iterable[Point]) -> None:
        """A line of no length has round ends, which do not stretch with the plot."""
        self.lines(kind, ([point, point] for point in points))

    def boxes(self, kind: str, boxes: Iterable[tuple[float, float, float, float]]) -> None:
        """Each is its start, end, bottom and top. Neighbours of one height become one."""
        joined: list[list[float]] = []
        for start, end, low, high in boxes:
            if joined and joined[-1][1:] == [start, low, high]:
                joined[-1][1] = end
            else:
                joined.append([start, end, low, high])
        self.lines(kind, ([(a, c), (b, c), (b, d), (a, d)] for a, b, c, d in joined))

    def mark(self, times: Sequence[float]) -> None:
        self.lines("marks", [self._upright(t) for t in times])

    def number(self, times: Sequence[float]) -> None:
        """From 1, as far as there is room."""
        self.element.set("class", "chart flagged" if times else "chart")
        last = -math.inf
        for number, t in enumerate(times, 1):
            if (share := min(t / self._duration_s, 1)) - last >= _FLAG_SPACING:
                self._plot.append(tag("span.flag", str(number), style=f"left:{share:.2%}"))
                last = share

    def _upright(self, t: float) -> list[Point]:
        return [(t, self._low), (t, self._high)]

    def _depth(self, value: float) -> float:
        return (self._high - value) / (self._high - self._low)

    def _place(self, point: Point) -> str:
        x, y = min(point[0] / self._duration_s, 1), self._depth(point[1])
        return f"{round(_WIDTH * x)},{round(_HEIGHT * y)}"


def limits_around(low: float, high: float, least_span: float = 0.0) -> Point:
    """least_span keeps a steady value from looking wild."""
    half = 0.56 * (max(high - low, least_span) or 1.0)
    return (low + high) / 2 - half, (low + high) / 2 + half


def _value_ticks(low: float, high: float) -> dict[float, str]:
    rough = (high - low) / _MOST_VALUE_STEPS
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= 0.8 * rough)
    counts = range(math.ceil(low / step), math.floor(high / step) + 1)
    return {count * step: f"{count * step:g}" for count in counts}


def _time_ticks(duration_s: float) -> dict[float, str]:
    least_s = duration_s / _MOST_TIME_STEPS
    step_s = next((s for s in _TIME_STEPS_S if s >= least_s), _DAY_S * math.ceil(least_s / _DAY_S))
    unit_s, unit = (3600, "h") if step_s >= 3600 else (60, "min") if step_s >= 60 else (1, "s")
    return {t: f"{t // unit_s} {unit}" for t in range(0, int(duration_s + 0.01) + 1, step_s)}
