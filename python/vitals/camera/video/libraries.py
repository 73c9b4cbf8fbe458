"""The optional packages that video needs. Import this only once there is a video to read."""

from typing import Any

from ...core.errors import require

cv2: Any = require("cv2", "reading video")
av: Any = require("av", "reading video")
