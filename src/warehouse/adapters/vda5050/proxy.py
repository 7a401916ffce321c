"""A vehicle as one more robot of the fleet."""

import math
import secrets
from typing import NamedTuple

from warehouse.adapters.vda5050.actions import ActionRunner
from warehouse.adapters.vda5050.messages import VehiclePosition, VehicleState
from warehouse.adapters.vda5050.orders.lattice_order_builder import LatticeOrderBuilder
from warehouse.adapters.vda5050.orders.order_builder import OrderBuilder
from warehouse.adapters.vda5050.outbox import OURS, Outbox
from warehouse.adapters.vda5050.patience import Setbacks
from warehouse.adapters.vda5050.switches import Switches
from warehouse.protocol import ActivityKind
from warehouse.robot.activity import Activity
from warehouse.robot.core import LeaseState, Report, RobotCore
from warehouse.robot.executive.cabin import CabinStep, RideStage
from warehouse.robot.executive.work import Work
from warehouse.robot.faults import Fault, FaultCause, StopReason
from warehouse.robot.navigation.route import Route
from warehouse.settings.robot_type import RobotType
from warehouse.settings.tree import Settings
from warehouse.site.frames import compose
from warehouse.site.grid.floor import Pose
from warehouse.site.roadmap.choice import roadmap_of
from warehouse.site.roadmap.lattice_roadmap import LatticeRoadmap
from warehouse.site.site import Site

_ATTENTIVE, _CHARGING, _IDLE = 1.0, 5.0, 32.0
"""Seconds without a state after which a vehicle is asked for one."""
_RETELL = 2.0
"""Seconds after which a vehicle that has ridden a lift is given its position again."""
_PROGRESS = 0.02
"""Metres or radians."""
_STRAY = "it has a load on board that no task accounts for"


class VehicleOutputs(NamedTuple):
    """Bundles the three ways in which the proxy commands its vehicle."""

    outbox: Outbox
    switches: Switches
    actions: ActionRunner


class VehicleProxy(RobotCore[OrderBuilder | LatticeOrderBuilder]):
    """Makes a VDA 5050 vehicle look like one of our robots to the scheduler and traffic.

    A lease begins only when the vehicle has no order, since a base cannot be taken back.
    """

    def __init__(self, site: Site, settings: Settings, work: Work, outputs: VehicleOutputs) -> None:
        route = Route(roadmap := roadmap_of(site, RobotType.of(settings)))
        builder = (
            LatticeOrderBuilder(roadmap, settings, route)
            if isinstance(roadmap, LatticeRoadmap)
            else OrderBuilder(roadmap.site, settings, route)
        )
        parts = work, route, builder
        super().__init__(work.list.robot, secrets.randbits(32), site, settings, parts)
        self._outbox, self._switches, self._actions = outputs
        self._pose: Pose = 0.0, 0.0, 0.0
        self._moved: tuple[Pose, float] = self._pose, math.inf
        """Where and when it last got on, or had no need to."""
        self._hung, self._setbacks = False, Setbacks()
        self._at_lift, self._told = CabinStep.DRIVE, -math.inf

    @property
    def patience(self) -> float:
        trip = self.follower.trip
        busy = self._actions.open or self.cabin.cabin or (trip and not trip.arrived)
        if self._halting or self.fault or busy:
            return _ATTENTIVE
        return _CHARGING if self.activity.doing is ActivityKind.CHARGING else _IDLE

    def is_hung(self) -> bool:
        """Once, when an action has taken too long. It is then cancelled."""
        hung = self.executor.service.handler.take_hang()
        self._hung |= hung
        return hung

    def unheard(self, fault: Fault, now: float) -> list[Report]:
        """It sends no request, so that traffic finds it silent and keeps all its cells."""
        self.fault, self._moved = fault, (self._pose, math.inf)
        return self._unplaced(self._pose, now)

    def tick(
        self,
        state: VehicleState,
        position: VehiclePosition | None,
        fault: Fault | None,
        halted: bool,
        now: float,
    ) -> list[Report]:
        """Without a `position` there is a fault. `halted` is our emergency stop."""
        self.fault, self.battery, hold = fault, state.battery, StopReason.NONE
        if not fault and self._setbacks.pauses(now):
            self.fault = Fault(FaultCause.VEHICLE, self._setbacks.cause(now))
        position = self._pass_lift(state, position, now)
        self._pose = position.pose if position else self._pose
        try:
            self._actions.follow(state)
            if position:
                hold = self._keep_lease(state, position, now)
            else:
                self._halt()
                if state.nodes and state.order.startswith(OURS):
                    self._switches.cancel(state, False, now)
        except OSError as error:
            self.fault = Fault.unwritten(error)
        if not self.route.cells:
            self.fault = self.fault or self._misgiving(state, now)
            return self._unplaced(self._pose, now)
        hold = StopReason.EMERGENCY_STOP if halted else hold
        able = self._may_drive() and not (halted or self._halting)
        self._actions.answer(self.executor.service.handler)
        messages = self._do_work(able, now)
        if able and not self.fault and self._at_lift is CabinStep.DRIVE:
            self._give_orders(state, now)
        self._describe(hold, now)
        if halted and not (state.e_stop or (state.paused and not state.driving)):
            self.activity = Activity(
                ActivityKind.WAITING, "the vehicle to confirm the emergency stop"
            )
        shown = self.fault or self._misgiving(state, now)
        return (
            messages + self._request(self._pose, hold, now) + self._status(self._pose, shown, now)
        )

    def _misgiving(self, state: VehicleState, now: float) -> Fault | None:
        """Return a fault with which it still gets orders, and gives way."""
        stray = state.loads > 0 and not self.work.progress and not self.work.task
        cause = self._switches.unheeded(state, now) or self._setbacks.cause(now) or _STRAY * stray
        return Fault(FaultCause.VEHICLE, cause) if cause else None

    def _pass_lift(
        self, state: VehicleState, position: VehiclePosition | None, now: float
    ) -> VehiclePosition | None:
        """Return the position to go by. In a lift, the vehicle stands where it has stopped."""
        riding, limit = self.cabin.stands, self._settings.robot.pose_jump
        located = bool(
            position and (not riding or math.dist(position.pose[:2], self._pose[:2]) < limit)
        )
        if riding and not (located and self.cabin.stage is RideStage.ARRIVING):
            position = VehiclePosition(self._pose, "", 0.0)
        if not position:
            return None
        self._at_lift = self._heed_lift(position.pose, not state.driving, located, now)
        if self._at_lift is CabinStep.ARRIVE and self.cabin.arrival:
            level, own = self.cabin.arrival
            position, self._told = position._replace(pose=compose(level.frame, own)), -math.inf
        elif self.cabin.stage is RideStage.ARRIVING and not located and now - self._told > _RETELL:
            self._told = now
            self._outbox.init_position(*self._outbox.maps.to_own(self._pose))
        return position

    def _keep_lease(self, state: VehicleState, position: VehiclePosition, now: float) -> StopReason:
        builder = self.follower
        if not (self._halting or self.cabin.stands):
            builder.follow(state, position)
            if builder.trip and builder.trip.failure and not self.fault:
                self._setbacks.note(builder.trip.failure, now)
            if self._hung or self._has_other_order(state):
                self._halt()
        hold = StopReason.OBSTACLE if self._is_held_up(state, now) else StopReason.NONE
        self._check_route(position.pose, hold, now)
        if self._halting and self._at_lift is not CabinStep.ARRIVE and self._has_halted(state, now):
            self._actions.forget()
            self.executor.service.handler.end()
            obstacles = set(self.perception.obstacles)
            self._begin_lease(
                builder.restart(position.pose, obstacles, self.cabin.way_out(position.pose))
            )
        if self._lease is LeaseState.OFF_MAP:
            self.fault = self.fault or Fault(FaultCause.OFF_MAP)
        return hold

    def _has_other_order(self, state: VehicleState) -> bool:
        if trip := self.follower.trip:
            return trip.void or (state.nodes > 0 and state.order != trip.id)
        restarted = not (state.order or self._actions.explains(state))
        return restarted or (state.nodes > 0 and not self._actions.is_running(state))

    def _is_held_up(self, state: VehicleState, now: float) -> bool:
        trip, (before, since) = self.follower.trip, self._moved
        kept = self.fault or state.paused or state.charging or self._halting
        kept = kept or self._at_lift is not CabinStep.DRIVE
        expected = trip and trip.under_way and not kept
        if not expected or math.dist(before, self._pose) > _PROGRESS or since > now:
            self._moved = self._pose, (since := now)
        return state.field_violated or now - since > self._settings.vda5050.timeout

    def _has_halted(self, state: VehicleState, now: float) -> bool:
        """An action that is running is let finish, unless it hangs."""
        running = self._actions.is_running(state)
        busy = running or (state.driving and not self.fault)  # Cells follow one driven by hand.
        if (running and not self._hung) or not self._switches.cancel(state, busy, now):
            return False
        if self._hung:
            self._actions.give_up()
        self._hung = False
        return True

    def _give_orders(self, state: VehicleState, now: float) -> None:
        builder, actions, handler = self.follower, self._actions, self.executor.service.handler
        aim = self.executor.aim
        if not (builder.trip and builder.trip.is_sealed):
            builder.extend(aim)
        free = not builder.trip or builder.trip.complete
        charging = free and self.executor.activity.doing is ActivityKind.CHARGING
        if charging or not free or handler.call:
            self._switches.charge(state, charging, now)
        # Some vehicles stop charging only when an order takes them away.
        tethered = state.charging and not self._switches.is_ignored("stopCharging", now)
        if tethered or state.paused or state.field_violated:
            return
        if free and handler.call and not handler.answer:
            if builder.trip and not builder.trip.is_still_there(state):
                return
            builder.drop_trip()
            try:
                actions.push(handler, state, self._pose, now)
            except OSError as error:
                self.fault = Fault.unwritten(error)
        elif not actions.open:
            builder.push(self._outbox, aim, now)
        order = builder.trip.pending if builder.trip else actions.pending
        if order and order.overdue and not order.update:
            cause = state.about(order.id) or "it gives no reason"
            self.fault = Fault(FaultCause.VEHICLE, f"it does not take its order: {cause}")
