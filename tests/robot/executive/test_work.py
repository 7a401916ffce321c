import pytest

from warehouse.protocol import Progress, Stop, Task, TaskList
from warehouse.robot.executive.work import Work

CARRY = Task("007", (Stop(1, 1, 2.0), Stop(4, 2)), load=3.0)
VISIT = Task("visit", (Stop(2, 2),))


def test_a_restart_goes_on_from_the_next_stop_and_ignores_older_lists(tmp_path):
    work = Work("r", tmp_path / "j.json")
    work.on_list(TaskList("r", 5, 0, (CARRY, VISIT)))
    work.record(1)
    work = Work("r", tmp_path / "j.json")
    work.on_list(TaskList("r", 4, 0, (VISIT,), closed=("007",)))
    assert (work.task, work.stop) == (CARRY, Stop(4, 2))


def test_a_begun_task_outlives_its_withdrawal_until_it_is_closed():
    work = Work("r", None)
    work.on_list(TaskList("r", 1, 0, (CARRY,)))
    work.record(1)
    work.on_list(TaskList("r", 2, 0, (VISIT,)))
    assert work.task == CARRY
    work.record(2)
    assert (work.task, work.progress) == (VISIT, (Progress("007", 2),))
    work.on_list(TaskList("r", 3, 0, (VISIT,), closed=("007",)))
    assert work.progress == ()


def test_a_robot_without_a_journal_takes_its_progress_from_the_scheduler():
    work = Work("r", None)
    work.on_list(TaskList("r", 1, 0, (VISIT, CARRY), begun=(Progress("007", 1),)))
    assert work.stop == Stop(4, 2)


def test_progress_that_cannot_be_written_does_not_count(tmp_path):
    work = Work("r", tmp_path / "j.json")
    work.on_list(TaskList("r", 1, 0, (VISIT,)))
    (tmp_path / "j.new").mkdir()
    with pytest.raises(OSError):
        work.record(1)
    assert (work.task, work.progress) == (VISIT, ())


@pytest.mark.parametrize("text", ['{"format": 1, "list": 3}', '{"format": 3, "li', ""])
def test_a_damaged_journal_is_left_as_it_is_and_names_the_remedy(tmp_path, text):
    (file := tmp_path / "j.json").write_text(text)
    work = Work("r", file)
    assert work.damage.startswith(str(file)) and "\n" not in work.damage
    assert work.damage.endswith("check the robot for a load, and delete the file")
    work.on_list(TaskList("r", 1, 0, (VISIT,)))
    assert work.task is None and file.read_text() == text
