"""The fleet of `rehearse --quick`: the scheduler, traffic and the planners, on ideal robots.

A robot knows its true pose, casts no scan, has no collision monitor, and steers half as often.
"""

from dataclasses import fields, replace

from warehouse.inputs.problem import Problem
from warehouse.robot.agent import Agent
from warehouse.robot.control import base_response
from warehouse.robot.control.base_response import MotionState
from warehouse.robot.control.path_follower import Observation
from warehouse.robot.control.tracking import Command
from warehouse.robot.core import Report
from warehouse.robot.executive.cabin import CabinStep
from warehouse.robot.faults import StopReason
from warehouse.settings.delegates import DockingSettings
from warehouse.settings.simulator import SimulatorSettings
from warehouse.settings.tree import Settings
from warehouse.simulation.fleet import EPOCH, SimulatedFleet
from warehouse.site.frames import compose
from warehouse.site.grid.floor import Pose

_KEPT = (
    *("battery_start", "battery_range", "battery_life", "battery_ceiling"),
    *("charge_time", "action_time"),
)
"""The simulator's settings that are no fault of a sensor or a drive."""
_STAND = 0.0, 0.0
_HELD_LONGER = 0.1
"""Seconds for which a command is held beyond the follower's usual tick. It steers so far ahead."""


def imperfections(settings: Settings) -> list[str]:
    """Return the simulator's settings that a quick rehearsal would leave out."""
    own, ideal = settings.simulator, SimulatorSettings()
    names = (field.name for field in fields(ideal) if field.name not in _KEPT)
    return [name for name in names if getattr(own, name) != getattr(ideal, name)]


class IdealAgent(Agent):
    """Plans, reserves and works as any robot does, but is told its pose, and sees nothing."""

    def tick_at(
        self, motion: MotionState, stopped: bool, now: float
    ) -> tuple[Command | None, list[Report]]:
        hold = StopReason.EMERGENCY_STOP if stopped else StopReason.NONE
        locator, self.fault = self.senses.locator, None
        pose = locator.pose if self.cabin.stands and locator.pose else motion.pose
        locator.pose, locator.velocity, locator.turn_rate = motion._replace(pose=pose)
        locator.speed = abs(locator.velocity)
        if hold is not self.drivetrain.hold:
            self.drivetrain.on_safety(hold, now)
        return self._act(pose, now)

    def _pass_lift(self, pose: Pose, now: float) -> CabinStep:
        step = self._heed_lift(pose, self._is_still(), True, now)
        if step is CabinStep.ARRIVE and self.cabin.arrival:
            level, own = self.cabin.arrival
            self.senses.locator.pose = compose(level.frame, own)
        return step

    def _observe(self, unseen_behind: float, now: float) -> Observation:
        locator, top_speed = self.senses.locator, self.senses.top_speed
        assert locator.pose
        motion = MotionState(locator.pose, locator.speed, locator.turn_rate)
        way, turn = locator.velocity * _HELD_LONGER, locator.turn_rate * _HELD_LONGER
        ahead = motion._replace(pose=compose(locator.pose, (way, way * turn / 2, turn)))
        return Observation(motion, ahead, 0.0, top_speed, (), unseen_behind, now)

    def _pass_on(self, command: Command, now: float) -> Command:
        """The follower asks for no more speed than one of its usual ticks can add."""
        (speed, turn_rate), base = command, self._settings.base
        step = base.max_acceleration * base_response.TICK
        gain = abs(speed) - self.senses.locator.speed
        if gain > 1.29 * step:
            most = min(base.max_speed, self.senses.top_speed)
            speed *= min(abs(speed) + 0.5 * step, max(most, abs(speed))) / abs(speed)
        return speed, turn_rate


class QuickFleet(SimulatedFleet):
    """Runs a fleet without the senses and with fewer ticks. It knows no boxes and no people."""

    tick = 0.2
    agent_type = IdealAgent

    def __init__(self, problem: Problem, settings: Settings, epoch: float = EPOCH) -> None:
        super().__init__(problem, settings, epoch=epoch)
        for number, scans in enumerate(zip(*map(self.world.scans, range(self.world.lidars)))):
            senses = self.agents[self.names[number]].senses
            for lidar, scan in enumerate(scans):
                if scan:
                    senses.on_scan(scan, 0.0, lidar)
            senses.note_blind_spots()

    def _simulated(self, settings: Settings) -> Settings:
        kept = {name: getattr(settings.simulator, name) for name in _KEPT}
        return replace(settings, simulator=SimulatorSettings(**kept), docking=DockingSettings())

    def _step_robots(self, now: float) -> None:
        world = self.world
        rows = zip(self.names, world.snapshot().tolist(), world.speeds().tolist())
        for number, (name, (x, y, yaw, battery), (speed, turn_rate)) in enumerate(rows):
            agent, monitor = self.agents[name], self.collision_monitors[name]
            assert isinstance(agent, IdealAgent)
            agent.on_battery(battery)
            stopped = monitor.latch.engaged
            command, messages = agent.tick_at(
                MotionState((x, y, yaw), speed, turn_rate), stopped, now
            )
            world.command(number, *(_STAND if stopped else command or _STAND))
            for message in (*messages, *filter(None, [monitor.report(now)])):
                self._send(name, message, now)
            self._handle(name, agent.executor.service.handler, now)
