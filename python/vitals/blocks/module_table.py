"""The set-ups of radar modules with audio outputs."""

from .setup_entry import Setup

MODULE_SETUPS: dict[str, Setup] = {}
