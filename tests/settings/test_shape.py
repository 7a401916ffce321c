import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.errors import InputError
from warehouse.inputs.config import load_settings
from warehouse.settings.robot_type import RobotType, parse_type


def profile(tmp_path, text):
    (tmp_path / "mover.yaml").write_text(text)
    return load_settings(None, str(tmp_path / "mover.yaml"))


@pytest.mark.parametrize(
    "footprint",
    [
        "[[0.4, 0.3], [-0.4, 0.3], [-0.4, -0.3], [0.4, -0.3]]",
        '"[ [0.4, -0.3], [-0.4, -0.3], [-0.4, 0.3], [0.4, 0.3], [0.4, -0.3] ]"',
    ],
    ids=["a list", "Nav2's text, clockwise and closed"],
)
def test_a_footprint_gives_the_radius_and_the_profile_gives_the_name(tmp_path, footprint):
    settings = profile(tmp_path, f"base:\n  footprint: {footprint}\n  skills: [Pallet, lift]")
    assert (settings.base.radius, str(settings.base.shape)) == (0.5, "0.8 m x 0.6 m")
    told = parse_type(RobotType.of(settings).text)
    assert (told.name, told.skills) == ("mover", {"pallet", "lift"})
    assert told.base.shape == settings.base.shape


@pytest.mark.parametrize(
    ("footprint", "cause"),
    [
        ("[[1, 1], [-1, 1]]", "3 to 64 corners"),
        ("[[1, 1], [0, 0.2], [-1, 1], [-1, -1], [1, -1]]", "convex"),
        ("[[1, 1], [-1, -1], [-1, 1], [1, -1]]", "convex"),
        ("[[2, 1], [1, 1], [1, -1], [2, -1]]", "round the middle of the axle"),
        ("[[400, 300], [-400, 300], [0, -300]]", "in metres"),
        ("[1, 2, 3]", "a list of corners"),
    ],
)
def test_a_bad_footprint_is_refused_with_what_it_must_be(tmp_path, footprint, cause):
    with pytest.raises(InputError, match=f"footprint must be.*{cause}"):
        profile(tmp_path, f"base:\n  footprint: {footprint}")


@given(st.text('[]{},:"0.1-eatrue', max_size=30))
def test_any_other_text_is_no_type(text):
    assert parse_type(text) is None
