"""What all pictures share. Matplotlib is imported only when one is asked for."""

from pathlib import Path
from typing import Any, BinaryIO

from ...core.errors import InputError, require
from ...core.text.terminal import escaped

_SUFFIXES = ".png", ".svg", ".pdf"


def picture_kind(name: str) -> str:
    """png, svg or pdf."""
    if (suffix := Path(name).suffix.lower()) not in _SUFFIXES:
        raise InputError(f"{name} is no picture's name; end it in {', '.join(_SUFFIXES)}")
    return suffix[1:]


def figure_type() -> Any:
    """Raises if Matplotlib is missing. pyplot is not used, so no screen is needed."""
    return require("matplotlib.figure", "--picture").Figure


def new_figure(title: str, height_in: float) -> Any:
    figure = figure_type()(figsize=(13, height_in), layout="constrained")
    figure.suptitle("\n".join(map(escaped, title.split("\n"))).replace("$", r"\$"))
    return figure


def save_figure(figure: Any, file: BinaryIO, kind: str) -> None:
    figure.savefig(file, format=kind, dpi=110)
