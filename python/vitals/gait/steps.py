"""Times the steps of a walk."""

from .radar import Radar
from .walk import Steps, Walk


def steps_of(walk: Walk, radar: Radar) -> Steps | None:
    return None
