"""The optional packages that video needs. Import this only once there is a video to read."""

from typing import Any

from ..core.errors import require

_REMEDY = 'pip install av "opencv-python-headless<5"'

cv2: Any = require("cv2", "reading video", _REMEDY)
av: Any = require("av", "reading video", _REMEDY)
