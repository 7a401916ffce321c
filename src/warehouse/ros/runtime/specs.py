"""How a process's nodes are described to it. No ROS here."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

Value = bool | int | float | str
Parameters = dict[str, Value]


@dataclass(frozen=True)
class NodeSpec:
    """Tells a process which node to start, in which namespace and with which parameters.

    A node of kind `foo` is the class `FooNode` in `ros/nodes/foo.py`.
    """

    kind: str
    namespace: str = ""
    parameters: Parameters = field(default_factory=dict)

    @property
    def in_lockstep(self) -> bool:
        """Its process is the built-in simulator, or ticks with it."""
        return self.kind == "simulator" or "process" in self.parameters


Processes = dict[str, list[NodeSpec]]
"""Each process's name, and the nodes that it runs."""


def for_child(nodes: Sequence[NodeSpec]) -> str:
    """The JSON for a process that is to run these nodes, and end when this one does."""
    specs = [asdict(node) for node in nodes]
    specs[0]["parameters"]["parent"] = os.getpid()
    return json.dumps(specs)
