"""Writes docs/reasons.md from the table of causes."""

from itertools import groupby
from pathlib import Path

from gnuradio.vitals.core.findings import Cause, Rates

PAGE = Path(__file__).resolve().parents[1] / "docs/reasons.md"

_INTRODUCTION = """\
# Why a rate is missing

<!-- Made from core/findings.py by `./run python tools/reasons.py`. Edit that instead. -->

Each [reading](records.md#readings) lists the causes that were found in `reason_codes`, in the order
of this page. The first that has a state sets the reading's state; with none, it is `still`.
`--explain` prints each cause under its reading, with what was measured, the limit and the remedy.
"""
_WITHOUT = {
    Rates.BOTH: "No rates",
    Rates.BREATH: "No breathing rate",
    Rates.HEART: "No heart rate",
    Rates.NEITHER: "Other measures",
}


def page() -> str:
    lines = [_INTRODUCTION]
    for heading, causes in groupby(Cause, _heading):
        lines += [f"## {heading}\n", "| Code | Reason | Measured | Remedy |", "|---|---|---|---|"]
        lines += [
            f"| `{c.code}` | {c.reason} | {c.value.measure} | {c.value.remedy} |" for c in causes
        ]
        lines.append("")
    return "\n".join(lines)


def _heading(cause: Cause) -> str:
    without = _WITHOUT[cause.value.withholds]
    return f"{without}: `{cause.state}`" if cause.state else without


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
