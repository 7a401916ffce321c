"""Settings of the two planners."""

import math
from dataclasses import dataclass

from warehouse.errors import InputError
from warehouse.settings.section import Section, setting

_TERMS = "terms `c p epsilon e` of eq. 28, with `;` between them"


@dataclass(frozen=True)
class PlannerSettings(Section):
    """Chooses the planner, and tunes the default one."""

    kind: str = setting("default", "Route costs, or the paper's potentials", ("default", "paper"))
    prior_map: bool = setting(True, "Robots start with the map; if false, with an empty floor")
    sensing_range: int = setting(3, "P(s): cells that a robot senses to each side", "[2, 50]")
    gamma: float = setting(1.03, "Excitation factor of the default planner", "(1, 1e6]")
    alpha: float = setting(0.05, "Relaxation factor of the default planner", "[0, 1)")
    horizon: int = setting(0, "Actions in a ranked sequence; 0 suits it to the motion", "[0, 6]")
    cache_megabytes: int = setting(2048, "Memory for route costs, at most", "[1, 1000000]")


@dataclass(frozen=True)
class PaperSettings(Section):
    """Holds the paper's planner's parameters: Table I, and the potentials of section V."""

    gamma: float = setting(15.0, "Excitation factor of the paper's planner", "(1, 1e6]")
    alpha: float = setting(0.05, "Relaxation factor of the paper's planner", "[0, 1)")
    goal: str = setting("1 inf 0 1", f"The goal's potential: {_TERMS}")
    obstacle: str = setting("0.1 2 1e-9 -2", f"An obstacle's potential: {_TERMS}")
    robot: str = setting("0.001 2 1e-9 -2", f"Another robot's potential: {_TERMS}")

    def __post_init__(self) -> None:
        super().__post_init__()
        for source in ("goal", "obstacle", "robot"):
            self.terms(source)

    def terms(self, source: str) -> list[tuple[float, float, float, float]]:
        text = getattr(self, source)
        try:
            rows = [map(float, term.split()) for term in text.split(";")]
            terms = [(c, p, epsilon, e) for c, p, epsilon, e in rows]
        except ValueError:
            raise InputError(f"{source} must be {_TERMS}, not {text!r}") from None
        for c, p, epsilon, e in terms:
            finite = math.isfinite(c + epsilon + e) and (e >= 0 or epsilon > 0)
            if not (finite and c >= 0 and p >= 1 and epsilon >= 0):
                raise InputError(
                    f"{source} needs c >= 0, p >= 1, and epsilon > 0 where e < 0, not {text!r}"
                )
        return terms
