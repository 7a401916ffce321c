"""The connected areas of a grid."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage


def label_areas(free: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Number each free cell by its area, from 1 for the largest. Blocked cells get 0."""
    labels, count = ndimage.label(free)
    sizes = np.bincount(labels.ravel(), minlength=count + 1)[1:]
    ranks = np.zeros(count + 1, np.intp)
    ranks[1 + np.argsort(-sizes, kind="stable")] = np.arange(1, count + 1)
    return ranks[labels]


def largest_area(free: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return label_areas(free) == 1
