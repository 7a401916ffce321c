from warehouse.site.grid.floor import Floor
from warehouse.site.grid.spaces import Space, Spaces


def test_a_dead_end_is_one_space_from_its_mouth_on():
    spaces = Spaces(Floor.from_rows(["..@@@", "....."]))
    assert {spaces.of(cell) for cell in (7, 8, 9)} == {Space(mouth=7, entrance=6)}
    assert (spaces.way_out(9), spaces.of(6), spaces.way_out(6)) == ([9, 8, 7], Space(6), [])


def test_a_floor_that_is_all_corridor_has_no_dead_end():
    assert Spaces(Floor.from_rows(["....."])).of(4) == Space(4)
