"""What every destination of records has."""

from typing import Protocol

from ..core.records import Record


class Output(Protocol):
    """The calls come from one thread at a time, and no record may be changed."""

    wants_waveforms: bool  # Whether the stage should add the waveform and aim records.

    def add(self, record: Record) -> None:
        """Types that it does not know are ignored."""

    def close(self) -> None:
        """Called once however the run ends, so that what was measured is not lost."""
