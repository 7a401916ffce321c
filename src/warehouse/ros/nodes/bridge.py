"""Gives Gazebo the built-in simulator's topics: true poses, contacts, boxes and the static tf2."""

from functools import partial
from typing import Any

from gazebo_msgs.msg import ContactsState, ModelStates
from gazebo_msgs.srv import DeleteEntity, SpawnEntity
from warehouse_msgs.msg import Box, SimulatorState

from warehouse.ros.runtime.server_node import ServerNode
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import read_pose
from warehouse.ros.wire.sensors import stamp_seconds
from warehouse.ros.wire.tree import Tree, TreeOptions
from warehouse.simulation.gazebo.contacts import Contacts
from warehouse.simulation.gazebo.world import box_sdf

MODELS = topics.Topic("/gazebo/model_states", ModelStates, topics.NEWEST)
BUMPER = topics.Topic("bumper_states", ContactsState, topics.RELIABLE)


class BridgeNode(ServerNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("bridge", **options)
        self._names = [robot.name for robot in self.problem.robots]
        self._tree = Tree(self, self.settings, self._names, self.options(TreeOptions).localised)
        self._tree.mount(odometry_is_true=True)
        self._contacts = Contacts()
        self._unheard = set(self._names)
        self._states = self.outlet(topics.SIMULATOR_STATE)
        self._spawn: Any = self.create_client(SpawnEntity, "/spawn_entity")
        self._delete: Any = self.create_client(DeleteEntity, "/delete_entity")
        self._boxes: list[Box] = []
        self._call: Any = None
        for name in self._names:
            self.listen(BUMPER.of(name), partial(self._on_bumper, name))
        self.listen(MODELS, self._on_models)
        self.listen(topics.BOX, self._boxes.append)

    def _on_bumper(self, robot: str, message: ContactsState) -> None:
        self._unheard.discard(robot)
        pairs = [(state.collision1_name, state.collision2_name) for state in message.states]
        for pair in self._contacts.note(pairs, stamp_seconds(message)):
            self.get_logger().error(f"contact between {' and '.join(sorted(pair))}")

    def _on_models(self, models: ModelStates) -> None:
        """No state is given until every contact sensor works, so 0 contacts means none."""
        if self._unheard:
            return
        poses = dict(zip(models.name, models.pose))
        names = [name for name in self._names if name in poses]
        state = SimulatorState(seconds=self.now(), contacts=self._contacts.count, robots=names)
        for name in names:
            for values, value in zip((state.x, state.y, state.yaw), read_pose(poses[name])):
                values.append(value)
        self._states.send(state)

    def tick(self, now: float) -> None:
        """Gazebo gets one request at a time, as it can hang on several."""
        ready = self._spawn.service_is_ready if self._call is None else self._call.done
        if not self._boxes or not ready():
            return
        box, floor = self._boxes.pop(0), self.problem.site.floor
        name = f"box-{box.col}-{box.row}"
        if not box.present:
            self._call = self._delete.call_async(DeleteEntity.Request(name=name))
        elif floor.contains((box.col, box.row)):
            model = box_sdf(floor, (box.col, box.row), self.settings)
            self._call = self._spawn.call_async(SpawnEntity.Request(name=name, xml=model))
