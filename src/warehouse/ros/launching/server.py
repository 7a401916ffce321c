"""The central computer's nodes, for `warehouse server` and `server.launch.py`."""

import time
from dataclasses import asdict
from pathlib import Path

from warehouse.errors import InputError
from warehouse.ros.enclaves import SERVER, SIMULATION, Holder, role_in_force
from warehouse.ros.launching.common import Note, setting_parameters, state_folder
from warehouse.ros.runtime.specs import NodeSpec, Parameters, Processes
from warehouse.ros.security.startup import secure
from warehouse.scheduler.storage.store import Store
from warehouse.settings.tree import Settings
from warehouse.site.fitting.grid_fit import notes_on
from warehouse.site.site import Site
from warehouse.web.options import PageOptions, missing_libraries


def page_parameters(page: PageOptions, note: Note) -> Parameters | None:
    """Those of the web node, or None if it cannot run here."""
    if missing := missing_libraries():
        note(f"no web page, as this is not installed: {missing}")
        return None
    page.tokens()
    page.tls()
    return {key: value for key, value in asdict(page).items() if value != ""}


def describe_server(
    *,
    map_name: str,
    site: Site,
    settings: Settings,
    state: str | None,
    page: PageOptions | None,
    sim_time: bool,
    note: Note,
    keystore: str | None = None,
) -> Processes:
    """Refuses what the nodes would, before any is started. This process takes the key."""
    if not site.types and (misfit := settings.base.misfit()):
        raise InputError(misfit)
    secure(keystore, Holder(SERVER))
    common = setting_parameters(settings)
    name = f"server-{Path(map_name).stem}"
    folder = state_folder(state, name, earlier=name.removesuffix("-site"))
    Store(folder, site).close()
    for text in (*notes_on(site, settings.base), f"tasks and held cells are kept in {folder}"):
        note(text)
    common |= {"map": map_name, "state": str(folder), "use_sim_time": sim_time}
    common["launched"] = time.time()
    nodes = dict.fromkeys(("scheduler", "traffic", "markers"), common)
    if role_in_force() in (SERVER, SIMULATION):
        nodes["gate"] = {}
    if page and (web := page_parameters(page, note)):
        nodes["web"] = common | web
    return {kind: [NodeSpec(kind, "", parameters)] for kind, parameters in nodes.items()}
