"""What the table of set-ups holds."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Key(NamedTuple):
    field: str
    read: Callable[[str], Any] = float
    is_needed: bool = False
    repeats: bool = False
    is_simulated: bool = True  # If not, only the stage has it.


class Setup(NamedTuple):
    """A stage in frontends/ and a scene in simulation/. The scene has the stage's keys too."""

    stage: str
    scene: str
    keys: dict[str, Key]
    scene_keys: dict[str, Key]
