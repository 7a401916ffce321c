"""A good first chromosome."""

import heapq

import numpy as np

from warehouse.allocation.batch import Batch


def earliest_arrival(batch: Batch) -> list[list[int]]:
    """Again and again, extend the list of the robot that would come to an open task first.

    A task that has a home stays there.
    """
    tasks, robots = batch.allowed.shape
    at_home = batch.allowed.T & (batch.homes == np.arange(robots)[:, None])
    allowed = np.where(at_home.any(axis=0), at_home, batch.allowed.T)
    barred = np.where(allowed, np.float32(0), np.float32(np.inf)).copy()
    taken = np.zeros(tasks, np.float32)
    lists: list[list[int]] = [[] for _ in range(robots)]
    loads = batch.own[tasks : tasks + robots].tolist()
    offers: list[tuple[float, int, int]] = []

    def offer(robot: int) -> None:
        end = lists[robot][-1] if lists[robot] else tasks + robot
        legs = batch.legs[batch.blocks[robot] + end, :tasks] + taken + barred[robot]
        task = int(legs.argmin())
        if legs[task] < np.inf:
            heapq.heappush(offers, (loads[robot] + float(legs[task]), robot, task))

    for robot in range(robots):
        offer(robot)
    while offers:
        arrival, robot, task = heapq.heappop(offers)
        if not taken[task]:
            taken[task], loads[robot] = np.inf, arrival + batch.own[batch.blocks[robot] + task]
            lists[robot].append(task)
        offer(robot)
    return lists


def repair(batch: Batch, lists: list[list[int]]) -> list[list[int]]:
    """Move each task that is with the wrong robot to the nearest end of a list that may have it."""
    tasks = len(batch.allowed)
    mended = [[task for task in own if batch.allowed[task, i]] for i, own in enumerate(lists)]
    ends = np.array([own[-1] if own else tasks + i for i, own in enumerate(mended)])
    for task in (k for i, own in enumerate(lists) for k in own if not batch.allowed[k, i]):
        legs = batch.legs[batch.blocks + ends, task]
        robot = int(np.where(batch.allowed[task], legs, np.inf).argmin())
        mended[robot].append(task)
        ends[robot] = task
    return mended
