"""A robot's work when it carries several tasks at once."""

from hypothesis import given
from hypothesis import strategies as st

from warehouse.protocol import PlannedStop, Stop, Task, TaskList
from warehouse.robot.executive.work import Work
from warehouse.settings.hardware import BaseSettings

CART = BaseSettings(slots=2, capacity=10)
STOPS = tuple(Stop(col, 0, 1.0) for col in range(3))
TASKS = (
    Task("a", STOPS, load=4, any_order=True),
    Task("b", STOPS, load=4),
    Task("c", STOPS, load=7, any_order=True),
    Task("d", STOPS[:1]),
)


def listed(revision, stops, **more):
    itinerary = tuple(PlannedStop(word[0], int(word[1])) for word in stops.split())
    return TaskList("r", revision, 0, TASKS, itinerary=itinerary, **more)


def serve(work):
    """Return the stop that was served, and its task's slot."""
    work.engage()
    served = f"{work.task.id}{work.number}", work.state.slot
    work.record(work.stops_done + 1)
    return served


def test_stops_follow_the_itinerary_and_a_freed_slot_is_used_again(tmp_path):
    work = Work("r", tmp_path / "j.json", CART)
    work.on_list(listed(1, "a1 b0 a0 a2 d0 b1"))
    served = [serve(work), serve(work)]
    work = Work("r", tmp_path / "j.json", CART)
    served += [serve(work) for _ in range(4)]
    assert served == [("a1", 1), ("b0", 2), ("a0", 1), ("a2", 1), ("d0", 1), ("b1", 2)]


def test_a_new_list_takes_a_robot_from_a_stop_only_before_it_has_begun_there():
    work = Work("r", None, CART)
    work.on_list(listed(1, "a1"))
    work.on_list(listed(2, "b0"))
    work.engage()
    work.on_list(listed(3, "a0", deferred=("b",)))
    assert [serve(work)[0] for _ in range(4)] == ["b0", "a0", "a1", "a2"]


def test_a_cancelled_load_keeps_its_slot_until_it_is_unloaded():
    work = Work("r", None, CART)
    work.on_list(listed(1, "a0"))
    serve(work)
    work.on_list(listed(2, "c0 b0", dropped=("a",), counted=("a",)))
    assert serve(work) == ("b0", 2)


ANY_STOPS = [*(f"{task.id}{n}" for task in TASKS for n in range(len(task.stops))), "a7", "x0"]


@given(st.lists(st.permutations(ANY_STOPS), min_size=10, max_size=10))
def test_no_itinerary_overloads_it_or_has_a_stop_served_twice_or_too_early(itineraries):
    work, served, loads = Work("r", None, CART), {task.id: [] for task in TASKS}, {}
    for revision, stops in enumerate(itineraries, 1):
        work.on_list(listed(revision, " ".join(stops)))
        task = work.task
        (_, number), slot = serve(work)
        served[task.id].append(int(number))
        loads[task.id] = task.load, slot
        assert sum(load for load, _ in loads.values()) <= 10
        assert len({slot for _, slot in loads.values()} & {1, 2}) == len(loads)
        if len(served[task.id]) == len(task.stops):
            del loads[task.id]
    assert work.task is None and (served["b"], served["d"]) == ([0, 1, 2], [0])
    assert served["a"] in ([0, 1, 2], [1, 0, 2]) and served["c"] in ([0, 1, 2], [1, 0, 2])
