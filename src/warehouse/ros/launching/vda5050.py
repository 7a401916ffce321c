"""The adapter's node, for `warehouse vda5050` and `vda5050.launch.py`."""

import importlib.util
from dataclasses import asdict

from warehouse.adapters.vda5050.options import AdapterOptions
from warehouse.errors import InputError
from warehouse.ros.enclaves import VEHICLES, Holder
from warehouse.ros.launching.common import setting_parameters, state_folder
from warehouse.ros.runtime.specs import NodeSpec, Processes
from warehouse.ros.security.startup import secure
from warehouse.settings.tree import Settings


def describe_adapter(
    options: AdapterOptions, settings: Settings, state: str | None, keystore: str | None = None
) -> Processes:
    """Refuses what the node would, before it is started. This process takes the key."""
    options.check()
    if not importlib.util.find_spec("paho"):
        raise InputError("VDA 5050 needs paho-mqtt: install warehouse[vda5050]")
    secure(keystore, Holder(VEHICLES, robots=tuple(options.named_vehicles())))
    own = {key: value for key, value in asdict(options).items() if value != ""}
    common = setting_parameters(settings) | {"state": str(state_folder(state, "vehicles"))}
    return {"vda5050": [NodeSpec("vda5050", "", common | own)]}
