"""The best smooth path through a table of scores."""

import numpy as np

from ...core.arrays import Indices, Real


def best_path(scores: Real, stiffness: float) -> Indices:
    """A column for each row (Viterbi). Moving by k columns costs stiffness * k**2."""
    columns = np.arange(scores.shape[1])
    costs = stiffness * np.subtract.outer(columns, columns) ** 2
    origins = np.zeros(scores.shape, int)
    total = scores[0]
    for i in range(1, len(scores)):
        options = total - costs
        origins[i] = options.argmax(axis=1)
        total = options[columns, origins[i]] + scores[i]
    path = np.full(len(scores), total.argmax())
    for i in range(len(scores) - 1, 0, -1):
        path[i - 1] = origins[i, path[i]]
    return path
