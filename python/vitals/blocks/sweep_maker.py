"""The base of the blocks that turn one stream into sweeps, at no fixed ratio."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..core.arrays import Complex, Samples
from ..core.tags import Tag
from .base import Block
from .messages import tag_pmt


class SweepMaker(Block):
    """Takes no more input until all that the last gave has been written."""

    def __init__(self, item: Any, n_steps: int) -> None:
        super().__init__([item], [(np.complex64, n_steps)])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._results: Iterator[Complex | Tag] | None = None

    def start(self) -> bool:
        self._results = None
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [int(self._results is None)]

    def _convert(self, items: Samples, tags: dict[int, list[Tag]]) -> Iterator[Complex | Tag]:
        """Yield sweeps, each after its tags. tags is by index in items, and holds PMT values."""
        raise NotImplementedError

    def _check_input(self, n_items: int) -> None:
        """Raise if the next items cannot be used."""

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        if self._results is None:
            n, first = len(inputs[0]), self.nitems_read(0)
            self._check_input(n)
            tags: dict[int, list[Tag]] = {}
            for tag in self.get_tags_in_window(0, 0, n):
                found = Tag(pmt.write_string(tag.key), tag.value)
                tags.setdefault(tag.offset - first, []).append(found)
            self._results = self._convert(inputs[0].copy(), tags)
            self.consume(0, n)
        written = 0
        while written < len(outputs[0]):
            if (result := next(self._results, None)) is None:
                self._results = None
                break
            if isinstance(result, Tag):
                value = result.value if isinstance(result.value, pmt.pmt_base) else tag_pmt(result)
                self.add_item_tag(
                    0, self.nitems_written(0) + written, pmt.intern(result.key), value
                )
            else:
                outputs[0][written] = result
                written += 1
        return written
