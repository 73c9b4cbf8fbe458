"""An AD936x radio behind iiod, facing a person, for tests through the real client libraries.

It shares no code with gr-vitals. Its levels and faults are plausible, not measured.
"""

from .handle import EmulatedIiod

__all__ = ["EmulatedIiod"]
