"""Runs, set up from problems."""

import math

from warehouse.inputs.problem import Problem
from warehouse.mapf.batch import BatchSource
from warehouse.mapf.league.files import LeagueProblem
from warehouse.mapf.league.streams import Pool, RoundRobin
from warehouse.mapf.world import Lockstep
from warehouse.settings.tree import Settings


def batch_run(
    problem: Problem, settings: Settings, motion: str = "grid", step_seconds: float = math.inf
) -> Lockstep:
    floor, robots = problem.site.floor, problem.robots
    starts, headings = [floor.index(r.cell) for r in robots], [r.heading for r in robots]
    batch = BatchSource(problem, settings)
    return Lockstep(floor, starts, batch, settings, motion, problem.seed, headings, step_seconds)


def league_run(
    league: LeagueProblem,
    settings: Settings,
    motion: str = "turns",
    seed: int = 0,
    step_seconds: float = math.inf,
) -> Lockstep:
    stream = RoundRobin(league) if league.pool is None else Pool(league, league.pool)
    return Lockstep(
        league.floor, league.starts, stream, settings, motion, seed, step_seconds=step_seconds
    )
