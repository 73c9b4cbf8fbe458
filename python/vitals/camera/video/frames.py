"""What video files and live cameras have in common."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from ...core.arrays import Real
from ...core.errors import InputError

Region = tuple[int, int, int, int]  # x, y, width and height, in pixels of the upright picture.
WHOLE_FRAME: Region = (0, 0, -1, -1)  # Whatever its size; for a fingertip on the lens.

SHORTEST_SIDE, LONGEST_SIDE = 16, 8192


class Frame(NamedTuple):
    time_s: float  # From the first frame.
    picture: Real | None  # Upright RGB bytes, or None if damaged.


class Frames(Protocol):
    size: tuple[int, int]  # Width and height.
    duration_s: float | None
    start_utc: str | None
    is_lossy: bool

    def __iter__(self) -> Iterator[Frame | None]:
        """None says that a camera has nothing yet."""

    def close(self) -> None: ...


def check_size(width: int, height: int) -> None:
    if min(width, height) < SHORTEST_SIDE or max(width, height) > LONGEST_SIDE:
        raise InputError(
            f"the picture is {width} x {height} pixels; use a video whose sides are from "
            f"{SHORTEST_SIDE} to {LONGEST_SIDE}"
        )


def check_region(region: Region, size: tuple[int, int]) -> None:
    x, y, width, height = region
    if not (0 <= x < x + width <= size[0] and 0 <= y < y + height <= size[1]):
        raise InputError(
            f"the region {x},{y},{width},{height} is not a part of the {size[0]} x {size[1]} "
            "picture; give its left, top, width and height in pixels"
        )
