"""The report of an evaluation: its figures and its Bland-Altman plots."""

from pathlib import Path
from typing import BinaryIO

from ..core.records import Record
from ..evaluation.agreement import PairedRates
from .agreement_picture import save_agreement
from .evaluation_table import evaluation_notes, evaluation_rows
from .report_page import note, picture, plain, save_page, table, tag

_NAMES = {"heart": "Heart", "breath": "Breathing"}


def save_evaluation_report(
    pairs: dict[str, PairedRates],
    result: Record,
    sensor: str,
    source: str,
    path: Path,
    overwrite: bool,
) -> None:
    def draw(file: BinaryIO) -> None:
        save_agreement(pairs, result, sensor, "", file, "png")

    names = [name for kind, name in _NAMES.items() if result[kind]]
    rows = [[title, *cells, *[""] * len(names)] for title, cells in evaluation_rows(result)]
    save_page(
        path,
        overwrite,
        "Agreement with a reference",
        source,
        tag("h2", "Figures"),
        table(["", *names], [row[: len(names) + 1] for row in rows], "figures"),
        note(
            f"Coverage is the share of the seconds compared in which the {sensor} gave a rate, and "
            f"the errors are of those seconds only. Bias is the {sensor} less the reference. The "
            "limits of agreement are 1.96 standard deviations to each side of it. Neighbouring "
            "seconds are not independent, so they describe this recording, and not a population."
        ),
        tag("h2", "Rates and Bland-Altman plots"),
        picture(draw, "Left: both rates over time. Right: their difference against their mean."),
        tag("h2", "Reference and alignment"),
        *(tag("p", plain(line)) for line in evaluation_notes(result)),
    )
