"""Settings of the allocation."""

from dataclasses import dataclass

from warehouse.settings.section import Section, setting


@dataclass(frozen=True)
class AllocationSettings(Section):
    """Chooses the allocator, and sets how hard it searches and how fast it learns."""

    kind: str = setting(
        "default", "The GA with seeding and local search, or the paper's", ("default", "paper")
    )
    learning_rate: float = setting(0.5, "Eta of eq. 8; 0 turns learning off", "[0, 1]")
    mutation: float = setting(0.3, "The chance that a child is scrambled", "[0, 1]")
    effort: float = setting(1.0, "Scales the local search of the default GA", "(0, 1000]")
    balance: float = setting(
        1.0, "On trips: the weight of finishing early, against 1 for the robots' work", "[0, 100]"
    )
    population: int = setting(100, "Chromosomes in the paper's GA", "[2, 10000]")
    generations: int = setting(2000, "Generations of the paper's GA", "[0, 10000000]")
