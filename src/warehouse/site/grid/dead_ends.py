"""Where robots cannot get round each other."""

import numpy as np

from warehouse.compiled import Array, kernel


@kernel
def beside_bridges(neighbours: Array, passable: Array) -> Array:
    """[cell]: it has an edge that lies on no ring. Priority inheritance alone can jam only there.

    Tarjan's search: an edge is a bridge if nothing below it leads back to it or above.
    """
    found = np.zeros(len(passable), np.bool_)
    entered, lowest = np.zeros(len(passable), np.int32), np.zeros(len(passable), np.int32)
    stack, ways = np.empty(len(passable), np.int32), np.zeros(len(passable), np.int8)
    count = 0
    for root in range(len(passable)):
        if not passable[root] or entered[root]:
            continue
        count, top, stack[0] = count + 1, 0, root
        entered[root] = lowest[root] = count
        while top >= 0:
            cell, parent = stack[top], stack[top - 1] if top else -1
            if ways[cell] == 4:
                top -= 1
                if parent >= 0:
                    lowest[parent] = min(lowest[parent], lowest[cell])
                    if lowest[cell] > entered[parent]:
                        found[cell] = found[parent] = True
                continue
            near = neighbours[cell, ways[cell]]
            ways[cell] += 1
            if near < 0 or not passable[near] or near == parent:
                continue
            if entered[near]:
                lowest[cell] = min(lowest[cell], entered[near])
            else:
                count, top = count + 1, top + 1
                stack[top] = near
                entered[near] = lowest[near] = count
    return found


@kernel
def trace_dead_ends(neighbours: Array, passable: Array) -> tuple[Array, Array]:
    """In a dead end of one-cell corridors: each cell's mouth, and its next cell out. Else -1."""
    labels, exits = np.full(len(passable), -1, np.int32), np.full(len(passable), -1, np.int32)
    left, peeled = passable.copy(), []
    for start in range(len(passable)):
        cell = start
        while cell >= 0 and left[cell]:
            ways = [near for near in neighbours[cell] if near >= 0 and left[near]]
            if len(ways) > 1:
                break
            left[cell], exits[cell] = False, ways[0] if ways else -1
            peeled.append(cell)
            cell = exits[cell]
    for cell in peeled[::-1]:
        labels[cell] = cell if exits[cell] < 0 or left[exits[cell]] else labels[exits[cell]]
    return labels, exits
