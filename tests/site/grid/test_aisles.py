import pytest

from warehouse.site.grid.aisles import find_aisles
from warehouse.site.grid.floor import Floor

OPEN, SHELVES = "." * 20, ".@@@" * 5


def aisles_of(rows):
    return find_aisles(Floor.from_rows(rows).free)


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_aisles_are_numbered_one_by_one_however_deep_the_shelves(depth):
    assert aisles_of([OPEN, *[SHELVES] * depth] * 4).rows[:: depth + 1].tolist() == [0, 1, 2, 3]


def test_a_floor_of_straight_aisles_is_wholly_regular_whatever_wall_is_round_it():
    rows = [OPEN, SHELVES, SHELVES] * 3
    walled = ["@" * 26, *(f"@@@{row}@@@" for row in rows), "@" * 26]
    assert aisles_of(rows).regularity == aisles_of(walled).regularity == 1


def test_only_cells_on_a_line_from_wall_to_wall_count_as_regular():
    assert aisles_of(["@...", ".@..", "..@.", "...@"]).regularity == 0
    assert aisles_of(["....", "@.@.", ".@.@"]).regularity == 4 / 8
