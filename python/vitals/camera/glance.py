"""All that is kept of a video: a few numbers for each frame.

Glances are rows of floats. Colours are mean red, green and blue, on the scale of the source; those
of a video are from 0 to 255. Whatever is unknown is NaN.
"""

import numpy as np

from ..core.arrays import Real

SKIN = slice(0, 3)  # Of the face, or the first region. All NaN if there is no face.
OTHER = slice(3, 6)  # Of the second region, which the pulse reaches later.
BACKGROUND = slice(6, 9)  # Of what is not skin, and so shows the light alone.
PLACE = slice(9, 11)  # Of the face's middle, to the right and down, in face widths.
FRAME_RATE = 11  # Of the frames nearby, in Hz, once glances are even; NaN if frames are missing.
WIDTH = 12

EVEN_RATE_HZ = 100


def blank_glances(n: int) -> Real:
    return np.full((n, WIDTH), np.nan)
