"""The sizes of output buffers for wide vectors."""

import math
import mmap
from typing import Any


def least_items(item_bytes: int) -> int:
    """A buffer is whole items and whole pages. GNU Radio warns if it must round up by much."""
    return mmap.PAGESIZE // math.gcd(mmap.PAGESIZE, item_bytes)


def fit_buffers(block: Any) -> None:
    """Ask for what GNU Radio would round up to. Its own 32 kB or more serve narrow items."""
    signature = block.output_signature()
    for port in range(signature.max_streams()):
        size = signature.sizeof_stream_item(port)
        if size * least_items(size) > 2**16 and block.min_output_buffer(port) < least_items(size):
            block.set_min_output_buffer(port, least_items(size))
