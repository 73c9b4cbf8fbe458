"""The messages by which Home Assistant discovers a person's entities."""

import json
from typing import Any, get_args

from ..core.records import State
from ..core.version import __version__

STATUS_TOPIC = "homeassistant/status"

_EXPIRY_S = 10
_RATE = {"state_class": "measurement", "suggested_display_precision": 0}
_ENTITIES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "breath_rate_bpm": (
        "sensor",
        "Breathing rate",
        _RATE | {"unit_of_measurement": "breaths/min", "icon": "mdi:lungs"},
    ),
    "heart_rate_bpm": (
        "sensor",
        "Heart rate",
        _RATE | {"unit_of_measurement": "bpm", "icon": "mdi:heart-pulse"},
    ),
    "state": ("sensor", "State", {"device_class": "enum", "options": get_args(State)}),
    "present": (
        "binary_sensor",
        "Presence",
        {"device_class": "occupancy", "payload_on": "True", "payload_off": "False"},
    ),
}


def discovery(name: str, place: int, state_topic: str, availability_topic: str) -> dict[str, str]:
    """Payloads by topic. A template makes "None" of null, which Home Assistant takes as unknown."""
    node = f"gr-vitals-{name}"
    shared = {
        "state_topic": state_topic,
        "availability_topic": availability_topic,
        "expire_after": _EXPIRY_S,
        "device": {"identifiers": [node], "name": f"gr-vitals {name}", "sw_version": __version__},
        "origin": {"name": "gr-vitals", "sw_version": __version__},
    }
    return {
        f"homeassistant/{component}/{node}/{place}_{key}/config": json.dumps(
            {
                "name": f"Person {place} {label.lower()}" if place else label,
                "unique_id": f"{node}_{place}_{key}",
                "value_template": f"{{{{ value_json.{key} }}}}",
                **own,
                **shared,
            }
        )
        for key, (component, label, own) in _ENTITIES.items()
    }
