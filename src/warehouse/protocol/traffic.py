"""Between traffic, the robots and the scheduler."""

from dataclasses import dataclass

from warehouse.protocol.commands import Controls
from warehouse.protocol.devices import DeviceStatus

HOPELESS = "other robots stand in the way, and have no room to let it pass"
"""Why a task is given up after `Grant.hopeless`."""


@dataclass(frozen=True)
class ReservationRequest:
    """Tells traffic which cells a robot still needs, and which moves it wants next.

    `origin`, `goal`, `target` and `hop` are nodes of its roadmap: cells, if it fits into one.
    """

    robot: str
    session: int
    sequence: int
    lease: int
    """Rises when the robot gives cells back. Grants for an earlier lease are void."""
    first: int
    """How many cells the robot has left behind under this lease."""
    held: tuple[int, ...]
    origin: int
    """The end of its route. The moves that it wants start there, facing `heading`."""
    heading: int
    potentials: tuple[float, ...] = ()
    """One for each of the planner's motion primitives; empty if the robot must not be moved."""
    turn: int = 0
    """Quarter turns to the right that it would make while it waits."""
    goal: int = -1
    remaining: float = 0.0
    stalled: int = 0
    """Steps since it last came nearer to the goal."""
    lookahead: int = 2
    """Its route is made longer only while it has no more cells than this."""
    parked: bool = False
    """It will not move for long, so others should plan round it."""
    obstacles: tuple[int, ...] = ()
    """Cells that are free on the map, and that it has seen blocked."""
    claims: tuple[str, ...] = ()
    """Tasks that it has begun, or asks to begin."""
    absences: int = 0
    """From its task list. Traffic records new claims only if this is up to date."""
    target: int = -1
    """Its destination. While it waits for its turn there, `goal` is a waiting place."""
    working: bool = False
    """`target` is a task's stop, not a place to rest."""
    cleared: tuple[int, ...] = ()
    """Cells that it had seen blocked, and has lately seen free again."""
    berth: tuple[int, ...] = ()
    """The cells of the move from `target`, or from `hop`, to its exact place and on to `target`."""
    site: int = 0
    """The `digest` of the site whose cells these are; 0 for any."""
    robot_type: str = ""
    """As `RobotType.text`; if empty, that of the server's own settings."""
    held_end: int = -1
    """On a lattice: the state on which `held` ends."""
    way: tuple[int, ...] = ()
    """On a lattice, in place of `potentials`: `origin` and the states through which it would go."""
    hop: int = -1
    """It would drive from this node straight to its place, if nobody is in the way."""
    stride: tuple[int, ...] = ()
    """It would drive from `origin` straight to the last of these cells, if nobody is near them."""
    doors: tuple[int, ...] = ()
    """The numbers of those that it is in, or will soon come to."""
    destination: int = -1
    """On a site with lifts, the node to which it is bound. `target` is then on its own level."""
    cabin: int = -1
    """The number of the lift whose cabin it touches."""
    aboard: bool = False
    """It stands wholly in that cabin, and stays until a grant says where the lift is open."""


@dataclass(frozen=True)
class LiftInstruction:
    """Tells a robot which lift to take and when, by the site's numbers. The default names none."""

    destination: int = -1
    """The ride is for as long as this is the robot's `ReservationRequest.destination`."""
    lift: int = -1
    start: int = -1
    end: int = -1
    """The two levels."""
    called: bool = False
    """It is the robot's turn."""
    wait: int = -1
    """The node on which to wait until then, if there is one."""
    open_at: int = -1
    """The level at which the lift stands open for this robot, by its own fresh word."""


@dataclass(frozen=True)
class QueueInstruction:
    """Tells a robot where to wait while others use its place. The default asks nothing."""

    target: int = -1
    """`aside` and `facing` hold only while this is the robot's `ReservationRequest.target`."""
    aside: int = -1
    """Where to wait instead."""
    facing: int = -1
    """The next cell from there."""
    place: str = ""
    """What it waits for, in words."""
    vacate: int = -1
    """A cell that another robot needs soon: leave it straight ahead, and keep off it."""


@dataclass(frozen=True)
class Grant:
    """Tells a robot its route, and how many of the route's cells it holds and may drive through."""

    robot: str
    session: int
    lease: int
    sequence: int
    """Rises with every grant, also across restarts of the traffic node."""
    first: int = 0
    route: tuple[int, ...] = ()
    """The robot's cells, from number `first` of the lease on."""
    held: int = 0
    """How many cells of `route` it may drive through now."""
    heading: int = 0
    """At the end of `route`."""
    others: tuple[int, ...] = ()
    """Nearby cells that other robots hold."""
    claims: tuple[str, ...] = ()
    answered: int = 0
    """The `sequence` of the latest request that traffic has read."""
    hopeless: int = -1
    """A goal to which no order of moves brings this robot past the others."""
    waiting_for: str = ""
    refusal: str = ""
    turn: QueueInstruction = QueueInstruction()
    loop: tuple[int, ...] = ()
    """Always empty. It remains because a released message keeps its fields."""
    moves: tuple[int, ...] = ()
    """Three values for each move that takes several cells: the numbers of its first and last cell
    in the lease, and the state in which it ends. Every other cell is a step from the one before."""
    lift: LiftInstruction = LiftInstruction()
    doors: tuple[int, ...] = ()
    """Those of the request's `doors` that are open."""


@dataclass(frozen=True)
class Holding:
    """Tells the scheduler which cells one robot holds, and whether it has fallen silent."""

    robot: str
    session: int
    cells: tuple[int, ...]
    silent: bool
    absences: int
    """How often it has fallen silent. From then until its task list carries this number, the
    robot can begin no task beyond `claims`, so all others are safe to give away."""
    claims: tuple[str, ...]


@dataclass(frozen=True)
class TrafficState:
    """Tells the scheduler what traffic knows. A robot is in the fleet if it is listed here."""

    sequence: int
    robots: tuple[Holding, ...]
    obstacles: tuple[int, ...] = ()
    cleared: tuple[int, ...] = ()
    controls: tuple[Controls, ...] = ()
    """Those that it obeys, while they are newer than the last that the scheduler has sent."""
    devices: tuple[DeviceStatus, ...] = ()


@dataclass(frozen=True)
class EdgeWeights:
    """Tells robots the extra cost of leaving each cell by each heading, which forms lanes."""

    costs: tuple[int, ...]


@dataclass(frozen=True)
class Closures:
    """Tells robots which cells to plan round, for a closed area or a robot that cannot move."""

    sequence: int
    cells: tuple[int, ...]
    """Of robots that cannot move."""
    areas: tuple[int, ...] = ()
    """Closed by the operator, or by a door that fails. A robot that is among them may drive out."""


@dataclass(frozen=True)
class PotentialField:
    """Shows viewers the static potential round one robot."""

    robot: str
    cells: tuple[int, ...]
    potentials: tuple[float, ...]
    excitations: tuple[float, ...]
    """The factor by which each potential stands above its first value."""
