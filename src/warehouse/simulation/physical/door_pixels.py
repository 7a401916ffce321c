"""The pixels of a map that a shut door fills."""

import numpy as np
from scipy import ndimage

from warehouse.compiled import Array
from warehouse.site.building import Cabin, Door
from warehouse.site.grid.floor import Floor
from warehouse.site.room import along
from warehouse.site.zones import Area


def shut_pixels(walls: Floor, part: Door | Cabin) -> tuple[Array, Array]:
    """Return their rows and columns. A cabin's door is wherever its outline is open on the map."""
    if isinstance(part, Door):
        cols, rows = walls.to_grid(*along(part.ends))
        dense = np.linspace(0, len(cols) - 1, 4 * len(cols))
        cols, rows = (np.interp(dense, np.arange(len(at)), at).astype(int) for at in (cols, rows))
        inside = (cols >= 0) & (cols < walls.width) & (rows >= 0) & (rows < walls.height)
        found = np.unique(np.array([rows[inside], cols[inside]]), axis=1)
        return found[0], found[1]
    window, covered = Area(part.corners).pixels(walls)
    cabin = np.zeros(walls.free.shape, bool)
    cabin[window] = covered
    wider = tuple(slice(max(span.start - 2, 0), span.stop + 2) for span in window)
    own, free = cabin[wider], walls.free[wider]
    found = np.array(np.nonzero(own & free & ndimage.binary_dilation(free & ~own)))
    return found[0] + wider[0].start, found[1] + wider[1].start
