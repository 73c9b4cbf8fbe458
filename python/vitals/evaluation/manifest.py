"""Reads the table that lists a study's recordings."""

import csv
import os
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..core.errors import InputError, blaming, log
from ..core.files import open_text
from ..recordings.tables.cells import DELIMITERS, decimal_mark, parse_number
from ..recordings.tables.columns import listing

NEEDED = "participant", "condition", "recording", "reference"
_LARGEST_BYTES = 20_000_000
_HEADER_WITHIN = 50
_BLANK = "", "-", "na", "n/a", "nan", "null", "none"  # A spreadsheet's errors are not.


@dataclass(frozen=True)
class Row:
    number: int  # As a spreadsheet counts.
    participant: str
    condition: str
    recording: Path
    reference: Path
    options: dict[str, str]  # Those that are not blank.


def read_manifest(path: Path, options: Collection[str]) -> list[Row]:
    """options are the other columns that have a meaning, spelled like ref-rate."""
    with blaming(path):
        if path.suffix.lower() in (".xlsx", ".xls", ".ods") or path.stat().st_size > _LARGEST_BYTES:
            raise InputError(
                "it is no manifest in plain text of up to 20 MB; save the table as CSV"
            )
        with open_text(path) as file:
            table = _table(file.readlines())
        _, titles = next(table)
        names = [_name(title) for title in titles]
        known = [name for name in names if name in NEEDED or name in options]
        if twice := [name for name in known if known.count(name) > 1]:
            raise InputError(f"it has two columns called {twice[0]}; remove one")
        rows: list[Row] = []
        for number, cells in table:
            try:
                rows.append(_row(number, _by_name(cells, names, known), path.parent))
            except InputError as error:
                raise InputError(f"row {number}: {error}") from error
        if not rows:
            raise InputError("it has no rows under its header; add one for each recording")
        _check_distinct(rows)
        _check_decimal_marks(rows)
    if unused := [t for t, name in zip(titles, names, strict=True) if name and name not in known]:
        log.warning("%s: ignoring the columns %s, which name no option", path, listing(unused))
    return rows


def _table(lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    """The header, and the rows under it that are no blank, comment or repeat of it."""
    start, delimiter = _header_of(lines)
    if delimiter == " ":
        lines = [line.strip() for line in lines]
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
    header = None
    for number, raw in enumerate(reader, start + 1):
        cells = [cell.strip() for cell in raw]
        names = [*filter(None, map(_name, cells))]
        is_comment = cells and cells[0].startswith("#") and not any(cells[1:]) and header
        if any(cells) and not is_comment and names != header:
            header = header or names
            yield number, cells


def _header_of(lines: list[str]) -> tuple[int, str]:
    best: tuple[list[str], int, str] = list(NEEDED), 0, ","
    for index, line in enumerate(lines[:_HEADER_WITHIN]):
        for delimiter in DELIMITERS:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            missing = [name for name in NEEDED if name not in map(_name, cells)]
            if len(missing) < len(best[0]):
                best = missing, index, delimiter
    if best[0]:
        raise InputError(
            f"its header lacks {listing(best[0])}; begin it with the row {','.join(NEEDED)}"
        )
    return best[1:]


def _name(title: str) -> str:
    """Ref rate, ref_rate and --ref-rate are one, and a unit in brackets is no part of it."""
    title = re.sub(r"(?i)[(\[](s|hz|m)[)\]]", "", unicodedata.normalize("NFKC", title))
    return "-".join(re.findall(r"[^\W_]+", title.casefold()))


def _by_name(cells: list[str], names: list[str], known: list[str]) -> dict[str, str]:
    last = max(index for index, name in enumerate(names) if name)
    if any(cells[last + 1 :]):
        raise InputError(
            "it has more cells than the header; put quotation marks around any that holds a comma"
        )
    return {name: cell for name, cell in zip(names, cells, strict=False) if name in known}


def _row(number: int, cells: dict[str, str], folder: Path) -> Row:
    if blank := [name for name in NEEDED if not cells.get(name)]:
        raise InputError(f"it has no {blank[0]}; fill that in, or remove the row")
    participant, condition, recording, reference = (cells.pop(name) for name in NEEDED)
    return Row(
        number,
        _label(participant),
        _label(condition),
        file_in(folder, recording, "recording"),
        file_in(folder, reference, "reference"),
        {name: cell for name, cell in cells.items() if cell.lower() not in _BLANK},
    )


def _label(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return "".join(filter(str.isprintable, text))


def file_in(folder: Path, name: str, role: str) -> Path:
    """The name may have been written on Windows or a Mac."""
    forms = (unicodedata.normalize(form, name.replace("\\", "/")) for form in ("NFC", "NFD"))
    for spelling in name, *forms:
        if os.path.isfile(path := folder / os.path.expanduser(spelling)):
            return path
    path = folder / " ".join(name.splitlines())
    raise InputError(f"the {role} {path} is no file; give its path from the manifest")


def plain_number(cell: str, column: str) -> str:
    """As the command line takes it, however a spreadsheet wrote it. Other text is unchanged."""
    if re.fullmatch(r"\D?[1-9]\d{0,2},\d{3}", cell):
        raise InputError(
            f"the {column} {cell} can be read in two ways; write {cell.replace(',', '.')} or "
            f"{cell.replace(',', '')}"
        )
    number = parse_number(cell, decimal_mark([[cell]]) if "," in cell else ".")
    return repr(number).removesuffix(".0") if isinstance(number, float) else cell


def _check_decimal_marks(rows: list[Row]) -> None:
    """Beside 1,5, the cell 1.000 may be a thousand."""
    cells = [(row, name, cell) for row in rows for name, cell in row.options.items()]
    if not any(name != "iq" and re.fullmatch(r"\D?[\d.]+,\d\d?", c) for _, name, c in cells):
        return
    for row, name, cell in cells:
        if re.fullmatch(r"\D?[1-9]\d{0,2}\.\d{3}", cell):
            raise InputError(
                f"row {row.number}: the {name} {cell} can be read in two ways, as other cells "
                "have a decimal comma; use decimal points throughout, and none for thousands"
            )


def _check_distinct(rows: list[Row]) -> None:
    labels: dict[tuple[str, str], Row] = {}
    files: dict[object, Row] = {}
    for row in rows:
        for role in NEEDED[:2]:
            label = getattr(row, role)
            plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
            first = labels.setdefault((role, plain), row)
            if getattr(first, role) != label:
                raise InputError(
                    f"row {row.number}: the {role} {label} is {getattr(first, role)} in row "
                    f"{first.number}; spell them alike, or more differently"
                )
        key = row.recording.resolve(), row.reference.resolve(), *sorted(row.options.items())
        if (first := files.setdefault(key, row)) is not row:
            raise InputError(
                f"row {row.number}: it has the files of row {first.number}, which would count "
                "twice; correct or remove it"
            )
