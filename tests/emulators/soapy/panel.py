"""Named numbers in a file that the plugin maps too (panel.h)."""

import numpy as np

_SLOT = np.dtype([("name", "S24"), ("value", "f8")])


class Panel:
    """Holds only the path and the names, so it can be pickled into another process."""

    def __init__(self, path, values):
        self.path = path
        self._names = list(values)
        np.array(list(values.items()), _SLOT).tofile(path)

    def read(self):
        return dict(zip(self._names, self._map().tolist(), strict=True))

    def set(self, name, value):
        self._map()[self._names.index(name)] = value

    def add(self, name, step):
        self._map()[self._names.index(name)] += step

    def _map(self):
        return np.memmap(self.path, _SLOT, "r+")["value"]
