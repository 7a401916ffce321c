"""The central computer's nodes, for `warehouse server` and `server.launch.py`."""

from dataclasses import asdict, dataclass
from pathlib import Path

from warehouse.fleet.store import Store
from warehouse.floor.fitting import notes_on
from warehouse.floor.site import Site
from warehouse.ros.launching.common import Note, can_serve_web, setting_parameters, state_folder
from warehouse.ros.runtime.specs import NodeSpec, Processes
from warehouse.settings.tree import Settings


@dataclass(frozen=True)
class Page:
    """Where the web page is served."""

    host: str
    port: int
    token: str


def describe_server(
    *,
    map_name: str,
    site: Site,
    settings: Settings,
    state: str | None,
    page: Page | None,
    sim_time: bool,
    note: Note,
) -> Processes:
    """Refuses what the nodes would, before any is started."""
    common = setting_parameters(settings)
    folder = state_folder(state, f"server-{Path(map_name).stem}")
    Store(folder, site).close()
    for text in (*notes_on(site, settings.base), f"tasks and held cells are kept in {folder}"):
        note(text)
    common |= {"map": map_name, "state": str(folder), "use_sim_time": sim_time}
    nodes = dict.fromkeys(("scheduler", "traffic", "markers"), common)
    if page and can_serve_web(note):
        nodes["web"] = {**common, **asdict(page), "announce": True}
    return {kind: [NodeSpec(kind, "", parameters)] for kind, parameters in nodes.items()}
