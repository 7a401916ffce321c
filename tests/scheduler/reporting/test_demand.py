import random
from collections import Counter

from warehouse.protocol import Progress

STATIONS = {"west": (1, 1), "middle": (9, 1), "east": (18, 1)}


def test_the_counts_are_those_of_all_open_tasks_whatever_happens_to_them(open_desk):
    desk, chance = open_desk(stations=STATIONS), random.Random(0)
    desk.join("a", (0, 0))
    for number in range(80):
        desk.submit(f"t{number}", *chance.choices(list(STATIONS.values()), k=chance.randint(1, 3)))
        ledger = desk.scheduler.ledger
        record = chance.choice(list(ledger.open.values()))
        if number % 5 == 0:
            desk.scheduler.cancel(record.id, desk.now)
        elif record.robot:
            ledger.on_progress(record, Progress(record.id, record.stops_done + 1))
        if number % 20 == 0:
            desk.run(3)
        if number == 50:
            desk.restart()
        left = [r.task.stops[r.stops_done :] for r in desk.scheduler.ledger.open.values()]
        true = Counter(
            n for n, cell in STATIONS.items() for s in left if cell in [e.cell for e in s]
        )
        assert desk.scheduler.demand.counts() == true
