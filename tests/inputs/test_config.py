import pytest

from warehouse.errors import InputError
from warehouse.inputs.config import HARDWARE, dump_settings, load_settings
from warehouse.inputs.shipped import shipped_names
from warehouse.resources import CONFIG
from warehouse.settings.tree import Settings


@pytest.mark.parametrize("name", shipped_names(HARDWARE))
def test_a_profile_fits_its_cells_and_survives_being_printed(tmp_path, name):
    settings = load_settings(hardware=name)
    assert not settings.base.misfit()
    (tmp_path / "c.yaml").write_text(dump_settings(settings))
    assert load_settings(str(tmp_path / "c.yaml")) == settings


def test_single_values_win_over_the_profile_and_that_over_the_file(tmp_path):
    (tmp_path / "c.yaml").write_text("base: {radius: 1, max_speed: 2, pose_source: TF}")
    base = load_settings(str(tmp_path / "c.yaml"), "turtlebot3", {"base.max_speed": "1e-1"}).base
    assert (base.pose_source, base.radius, base.max_speed) == ("tf", 0.125, 0.1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("base:\n  max_sped: 1", "line 2: .* did you mean base.max_speed"),
        ("bsae:\n  radius: 1", "line 1: .* did you mean base"),
        ("lidar:\n  radius: 1", "line 2: .* did you mean base.radius"),
        ("radius: 1", "line 1: .* did you mean base.radius"),
        ("base:\n\n  radius: -1", r"line 3: radius must be in \(0, 5\]"),
        ("base:\n  radius: wide", "line 2: radius must be a number"),
        ("base:\n  stamped_commands: maybe", "line 2: .* true or false"),
        ("base: 3", "line 1: base must hold"),
        ("base: [", "line 1: not valid YAML"),
    ],
)
def test_a_mistake_names_its_line_and_the_likely_key(tmp_path, text, message):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError, match=f"c.yaml, {message}"):
        load_settings(str(tmp_path / "c.yaml"))


def test_the_shipped_file_lists_every_setting_at_its_default():
    assert (CONFIG / "warehouse.yaml").read_text().endswith(dump_settings(Settings()))


def test_a_profile_changes_the_shipped_one_that_it_is_based_on(tmp_path):
    (file := tmp_path / "mine.yaml").write_text(
        "base: {max_speed: 0.1}\nbased_on: turtlebot3_jazzy"
    )
    base = load_settings(None, str(file)).base
    assert (base.max_speed, base.stamped_commands, base.radius) == (0.1, True, 0.125)
    file.write_text("based_on: mine")
    with pytest.raises(InputError, match="based_on.*turtlebot4_humble"):
        load_settings(None, str(file))


@pytest.mark.parametrize("key", ["base.pose_topic", "frames.odom", "frames.laser"])
@pytest.mark.parametrize("name", ["", "/rooted", "two words", "<tag>"])
def test_a_topic_or_frame_with_no_valid_name_is_refused(key, name):
    with pytest.raises(InputError, match=key):
        load_settings(overrides={key: name})
