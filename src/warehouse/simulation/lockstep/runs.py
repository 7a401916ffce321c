"""Runs, set up from problems."""

import math

from warehouse.inputs.league import League
from warehouse.inputs.problem import Problem
from warehouse.settings.tree import Settings
from warehouse.simulation.lockstep.batch import Batch
from warehouse.simulation.lockstep.league import Pool, RoundRobin
from warehouse.simulation.lockstep.world import Lockstep


def batch_run(
    problem: Problem, settings: Settings, motion: str = "grid", step_seconds: float = math.inf
) -> Lockstep:
    floor, robots = problem.site.floor, problem.robots
    starts, headings = [floor.index(r.cell) for r in robots], [r.heading for r in robots]
    batch = Batch(problem, settings)
    return Lockstep(floor, starts, batch, settings, motion, problem.seed, headings, step_seconds)


def league_run(
    league: League,
    settings: Settings,
    motion: str = "turns",
    seed: int = 0,
    step_seconds: float = math.inf,
) -> Lockstep:
    stream = RoundRobin(league) if league.pool is None else Pool(league, league.pool)
    return Lockstep(
        league.floor, league.starts, stream, settings, motion, seed, step_seconds=step_seconds
    )
