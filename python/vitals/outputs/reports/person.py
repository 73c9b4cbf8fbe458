"""The part of a report that is about one person, or about an empty room."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from .chart import Chart, limits_around
from .digest import HRV, MEASURES, RATES, Digest, Excerpt, Person, Trend
from .night import events
from .page import Content, clock, counted, length, note, share, table, tag


class Quantity(NamedTuple):
    name: str
    unit: str
    digits: int
    least_span: float
    colour: str = "other"

    def text(self, value: float) -> str:
        return f"{round(value, self.digits) + 0.0:.{self.digits}f}"


QUANTITIES = {
    "breath_rate_bpm": Quantity("Breathing rate", "breaths/min", 1, 6, "breath"),
    "heart_rate_bpm": Quantity("Heart rate", "beats/min", 1, 10, "heart"),
    "range_m": Quantity("Range", "m", 2, 1),
    "angle_deg": Quantity("Angle", "degrees", 0, 20),
    "ratio": Quantity("Ratio of colours", "", 3, 0.1),
    "spo2_pct": Quantity("SpO2", "%", 0, 4),
    "transit_ms": Quantity("Pulse transit time", "ms", 1, 10),
    "systolic_mmhg": Quantity("Systolic pressure", "mmHg", 0, 20),
    "diastolic_mmhg": Quantity("Diastolic pressure", "mmHg", 0, 20),
    "MeanNN": Quantity("MeanNN", "ms", 0, 100),
    "SDNN": Quantity("SDNN", "ms", 1, 20),
    "RMSSD": Quantity("RMSSD", "ms", 1, 20),
    "pNN50": Quantity("pNN50", "%", 1, 10),
    "LF": Quantity("LF", "ms²", 0, 100),
    "HF": Quantity("HF", "ms²", 0, 100),
    "lf_hf": Quantity("LF/HF", "", 2, 1),
}
_STATES = "breath_hold", "still", "moving", "fault", "starting", "absent"
_MISSING = {(): "Neither", RATES[:1]: "Breathing", RATES[1:]: "Heart", RATES: "Both"}
_HRV_EVERY_S = 30
_FEWEST_HRV_DOTS = 4
_MOST_MARKS = 30
_DASH = "\u2013"


def averages(digest: Digest, person: Person) -> Element:
    asked = digest.run.get("settings", {}).get("measures", ())
    keys = [*RATES, *(key for key in MEASURES if key in person.trends or key in asked)]
    return _figures(person, keys, digest.duration_s)


def details(digest: Digest, person: Person) -> Iterator[Content]:
    is_radar = digest.run.get("settings", {}).get("sensor") != "camera"
    if is_radar and person is not digest.nobody:
        yield events(digest, person)
    yield tag("h3", "States and trends" if person.trends else "States")
    yield _states(digest, person)
    if person is not digest.nobody:
        yield from _trends(digest, person)
        yield from _waveforms(person)
        if is_radar:
            yield from _hrv(digest, person)
            yield from _holds(person)
    yield from _reasons(digest, person)


def _title(key: str) -> str:
    name, unit, *_ = QUANTITIES[key]
    return f"{name} ({unit})" if unit else name


def _figures(person: Person, keys: Sequence[str], n_possible: int) -> Element:
    rows: list[list[Content]] = []
    for key in keys:
        cells = [_DASH, share(0, n_possible), _DASH, _DASH]
        if trend := person.trends.get(key):
            text, whole = QUANTITIES[key].text, trend.whole
            coverage = share(whole.n, max(whole.n, n_possible))
            cells = [text(whole.mean), coverage, text(whole.low), text(whole.high)]
        name, unit, *_ = QUANTITIES[key]
        rows.append([tag("span", name, " ", tag("small.unit", unit)), *cells])
    return table(["", "Mean", "Coverage", "Lowest", "Highest"], rows, "figures")


def _span(digest: Digest, index: int) -> tuple[int, int]:
    return index * digest.bin_s, min((index + 1) * digest.bin_s, digest.duration_s)


def _marker_times(digest: Digest) -> list[float]:
    return [t for t, _ in digest.markers] if digest.n_markers <= _MOST_MARKS else []


def _states(digest: Digest, person: Person) -> Element:
    """While nobody is known, the room's state is everyone's."""
    chart = Chart("State over time", digest.duration_s, None, "strip")
    filled: Counter[int] = Counter()
    legend = tag("ul.legend")
    for state in _STATES:
        boxes, total_s = [], 0
        sources = [own.states[state] for own in {person, digest.nobody}]
        for index in range(-(-digest.duration_s // digest.bin_s)):
            (start, end), below = _span(digest, index), filled[index]
            seconds = sum(source[index] for source in sources)
            if seconds := end - start - below if state == "absent" else seconds:
                boxes.append((start, end, below / (end - start), (below + seconds) / (end - start)))
                filled[index] += seconds
                total_s += seconds
        chart.boxes(f"fill.{state}", boxes)
        if total_s:
            words = f"{state.replace('_', ' ')} {share(total_s, digest.duration_s)}"
            legend.append(tag("li", tag(f"i.{state}"), words))
    chart.mark(_marker_times(digest))
    chart.number(_marker_times(digest))
    return tag("div.together", chart.element, legend)


def _trends(digest: Digest, person: Person) -> Iterator[Content]:
    for key in *RATES, *MEASURES:
        if key in person.trends:
            yield _trend(digest, key, person.trends[key])
        elif key in RATES:
            yield tag("h4", _title(key))
            yield tag("p", "There was never a sure rate.")
    words = "A gap is a time without a sure value."
    if digest.bin_s > 1:
        words += (
            f" Each point is the mean of {digest.bin_s} s, shaded from its lowest to its highest. "
            "It is a dot, and not part of the line, if any of those seconds had no value. "
            "The states are stacked by their shares of the same seconds."
        )
    if _marker_times(digest):
        words += " Dashed lines are the markers, which are listed by number below."
    yield note(words)


def _trend(digest: Digest, key: str, trend: Trend) -> Element:
    quantity = QUANTITIES[key]
    limits = limits_around(trend.whole.low, trend.whole.high, quantity.least_span)
    kind = quantity.colour if key in RATES else f"{quantity.colour}.low"
    chart = Chart(_title(key), digest.duration_s, limits, kind)
    bins = [(*_span(digest, index), tally) for index, tally in sorted(trend.bins.items())]
    chart.boxes("spread", ((a, b, own.low, own.high) for a, b, own in bins if own.high > own.low))
    lines: list[list[tuple[float, float]]] = []
    joins_at = None
    for start, end, tally in bins:
        is_whole = tally.n == end - start
        if not is_whole or start != joins_at:
            lines.append([])
        lines[-1].append(((start + 1 + end) / 2, tally.mean))
        joins_at = end if is_whole else None
    chart.lines("line", (line for line in lines if len(line) > 1))
    chart.dots("dots", (line[0] for line in lines if len(line) == 1))
    chart.mark(_marker_times(digest))
    return chart.element


def _waveforms(person: Person) -> Iterator[Content]:
    yield tag("h3", "Waveforms")
    if not (excerpts := person.excerpts.chosen()):
        yield tag("p", "None were kept: they need a person who is still for some seconds.")
        return
    words = "Excerpts, spread evenly over the run and not picked for quality. "
    if excerpts[0].has_breath:
        words += "Dots are the breaths and beats that were counted; an unsure rate has none."
    else:
        words += "A camera gives a rate, and no single beats to mark."
    yield note(words)
    for excerpt in excerpts:
        heart = "Heartbeat" if excerpt.has_breath else "Pulse"
        charts = [_waveform(excerpt, heart, excerpt.heart, "beat")]
        if excerpt.has_breath:
            charts.insert(0, _waveform(excerpt, "Chest movement", excerpt.displacement, "breath"))
        yield tag("div.together", *charts)


def _waveform(excerpt: Excerpt, name: str, samples: Sequence[float], event: str) -> Element:
    scale, unit = 1.0, "rad"
    if excerpt.unit == "m":
        scale, unit = 1e3, "mm"
    elif excerpt.unit != "rad":
        scale, unit = 1 / (max(map(abs, samples)) or 1), "no scale"
    points = [(t - excerpt.start, scale * x) for t, x in zip(excerpt.times, samples, strict=True)]
    chart = Chart(
        f"{name} ({unit}) from {clock(excerpt.start)}",
        excerpt.duration_s,
        limits_around(scale * min(samples), scale * max(samples)),
        "heart.low" if event == "beat" else "breath.low",
    )
    chart.lines("line", [points])
    at = (bisect_left(excerpt.times, e["t"]) for e in excerpt.events if e["type"] == event)
    chart.dots(f"events.{event}s", (points[min(index, len(points) - 1)] for index in at))
    return chart.element


def _hrv(digest: Digest, person: Person) -> Iterator[Content]:
    yield tag("h3", "Heart rate variability")
    if not any(key in person.trends for key in HRV):
        yield tag("p", "Not measured: it needs 30 s of sure, regular beats, found one by one.")
        return
    yield _figures(person, HRV, digest.duration_s // _HRV_EVERY_S)
    yield note(
        f"A value is due every {_HRV_EVERY_S} s, from up to five minutes of beats. Coverage is the "
        "share of those that could be given. LF needs an unbroken 120 s, and HF 60 s."
    )
    if whole := person.tally.hrv():
        known = ((QUANTITIES[key], value) for key in HRV if (value := whole[key]) is not None)
        figures = ", ".join(f"{q.name} {q.text(x)}\u00a0{q.unit}".strip() for q, x in known)
        used = length(whole["duration_s"] or 0)
        yield tag("p", f"Over the whole run, from {used} of normal intervals: {figures}.")
    for key in "RMSSD", "SDNN":
        if (trend := person.trends.get(key)) and trend.whole.n >= _FEWEST_HRV_DOTS:
            yield _trend(digest, key, trend)


def _holds(person: Person) -> Iterator[Content]:
    yield tag("h3", "Breath holds")
    if not (holds := person.holds):
        yield tag("p", "None was found. One can be found only while the person is still.")
        return
    total_s = sum(person.states["breath_hold"].values())
    words = f"{counted(person.n_holds, 'hold')}, flagged for {length(total_s)} in all."
    if person.n_holds > len(holds):
        words += f" These are the longest {len(holds)}."
    yield tag("p", words)
    yield note(
        "A hold is flagged once there has been no breath for 11 s, or for 1.5 slow breaths, so it "
        "began that much earlier. The apnoeas under Events have their true starts."
    )
    rows = ([clock(start), clock(start + n - 1), length(n)] for n, start in holds)
    yield table(["Flagged from", "To", "Flagged for"], rows, "figures")


def _reasons(digest: Digest, person: Person) -> Iterator[Content]:
    yield tag("h3", "Why rates are missing")
    sources = dict.fromkeys([person, digest.nobody])
    reasons = sum((own.reasons for own in sources), Counter())
    if (unseen_s := digest.duration_s - sum(own.seconds for own in sources)) > 0:
        reasons[RATES, "this person was not seen"] = unseen_s
    rows = [
        [reason, _MISSING[missing], length(seconds), share(seconds, digest.duration_s)]
        for (missing, reason), seconds in reasons.most_common()
    ]
    heads = ["Reason", "Rate missing", "Time", "Share"]
    yield table(heads, rows, "figures.reasons") if rows else tag("p", "None is missing.")
