"""A picture of a whole recording, from the tables of a Result."""

from typing import Any, get_args

from ...core.records import EventKind

_KINDS = get_args(EventKind)
_DEPTHS = {"m": ("mm", 1e3), "rad": ("rad", 1.0), "relative": ("relative", 1.0)}


def overview(figure: Any, readings: Any, beats: Any, breaths: Any, events: Any) -> None:
    """Each person has a colour. A line breaks wherever a rate was withheld."""
    axes = figure.subplots(5, sharex=True, height_ratios=[3, 3, 3, 3, 2])
    unit = next(iter(breaths.unit.mode()), "m")
    unit_name, scale = _DEPTHS[unit]
    seconds = range(1, int(readings.t.max()) + 1 if len(readings) else 1)
    for subject, own in readings.groupby("subject"):
        style = {"color": f"C{subject % 10}", "linewidth": 1, "markersize": 2}
        own = own.set_index("t").reindex(seconds)
        axes[0].plot(own.heart_rate_bpm, label=f"subject {subject}", **style)
        axes[2].plot(own.breath_rate_bpm, **style)
        shown = beats[beats.subject == subject]
        axes[1].plot(shown.t, shown.interval_ms, ".", **style)
        shown = breaths[(breaths.subject == subject) & (breaths.unit == unit)]
        axes[3].plot(shown.t, scale * shown.depth, ".", **style)
    colours = [f"C{x % 10}" if x >= 0 else "grey" for x in events.subject.fillna(-1)]
    rows, lengths = [_KINDS.index(kind) for kind in events.kind], events.end - events.start
    axes[4].barh(rows, lengths, left=events.start, color=colours, edgecolor=colours)
    axes[4].set_yticks(range(len(_KINDS)), _KINDS)
    axes[4].set(xlabel="time (s)", xlim=(0, seconds.stop), ylim=(len(_KINDS) - 0.5, -0.5))
    labels = "beats a minute", "interval (ms)", "breaths a minute", f"depth ({unit_name})"
    for axis, label in zip(axes, labels, strict=False):
        axis.set_ylabel(label)
        axis.grid(alpha=0.3)
    axes[3].set_ylim(bottom=0)
    if readings.subject.nunique() > 1:
        axes[0].legend(ncols=4)
