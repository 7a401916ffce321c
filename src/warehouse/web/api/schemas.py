"""JSON Schemas of the bodies. Requests are checked against them, and OpenAPI shows them."""

from warehouse.protocol import OperatorCommand, TaskStatus
from warehouse.protocol.logs import PERIODS
from warehouse.protocol.state import AlertLevel
from warehouse.scheduler.ledger.task_record import MAX_DWELL, MAX_ID, MAX_STOPS
from warehouse.scheduler.logbook.entries import EntryKind

Schema = dict[str, object]


def of(kind: str, description: str = "", **more: object) -> Schema:
    """A kind that ends in a question mark may be null."""
    types = [kind[:-1], "null"] if kind.endswith("?") else kind
    return {"type": types, **({"description": description} if description else {}), **more}


def listed(items: Schema, description: str = "", **more: object) -> Schema:
    return of("array", description, items=items, **more)


def given(*required: str, **properties: Schema) -> Schema:
    """What a client sends, with no other key."""
    needs = {"required": list(required)} if required else {}
    return of("object", properties=properties, additionalProperties=False) | needs


def shown(**properties: Schema) -> Schema:
    """What the server answers. Later releases may add keys."""
    return of("object", properties=properties, required=list(properties))


def within(kind: str, low: float, high: float, description: str = "") -> Schema:
    return of(kind, description, minimum=low, maximum=high)


MAX_BATCH = 1000
TEXT, NUMBER, COUNT, FLAG = of("string"), of("number"), of("integer"), of("boolean")
NAME = of("string", minLength=1, maxLength=MAX_ID)
CURSOR = within("integer", 0, 2**53, "From an earlier answer")
STATE = of("string", enum=[state.value for state in TaskStatus])
PERIOD = of("string", enum=list(PERIODS))
FROM_TO = dict.fromkeys(
    ("from", "to"), of("string", "ISO 8601; with no offset, in UTC", maxLength=100)
)
ENTRY_KIND = of("string", enum=[kind.value for kind in EntryKind])
_CELL = within("integer", 0, 2**31 - 1, "Counted from 0 at the top left")
_METRES = within("number", -1e6, 1e6, "Metres in the map frame")
_YAW = within("number", -6.3, 6.3, "Radians")
_WHEN = {
    "type": ["number", "string", "null"],
    "description": "Seconds from now, or a time in ISO 8601",
    "maxLength": 100,
    "minimum": 0,
    "maximum": 1e7,
}
_TIME = of("string?", "ISO 8601, in UTC", format="date-time")
_NEXT = of("string?", "The path of the next page, if there may be one")

_DATA = of("object?", "Your own, such as an SKU and a quantity")
_LEVEL = {**NAME, "description": "Of a cell, or of x and y, on a site with several"}
_PLACES = ("station",), ("col", "row"), ("x", "y")
NEW_STOP = given(
    station={**NAME, "description": "A station or a group, in any letter case"},
    col=_CELL,
    row=_CELL,
    x=_METRES,
    y=_METRES,
    yaw=_YAW,
    level=_LEVEL,
    dwell=within("number", 0, MAX_DWELL, "Seconds to stand there; by default the station's"),
    data=_DATA,
    confirm=of("boolean", "The robot waits there for a confirmation"),
    action=of("string", "For the robot's own handler", maxLength=MAX_ID),
) | {
    "description": "A stop has station, or col and row, or x and y",
    "oneOf": [
        {
            "required": list(keys),
            "properties": {key: False for other in _PLACES if other != keys for key in other},
        }
        for keys in _PLACES
    ],
}
NEW_TASK = given(
    "stops",
    id={**NAME, "description": "Sending it again adds nothing. Without one, one is made"},
    stops=listed(NEW_STOP, minItems=1, maxItems=MAX_STOPS),
    priority=within("integer", 1 - 2**31, 2**31 - 1, "Higher goes first"),
    load=within("number", 0, 1e12, "In the unit of the robots' capacity"),
    robot=of("string?", "Only this robot may do it", maxLength=MAX_ID),
    release=_WHEN,
    due=_WHEN,
    needs=of("string?", "Only a robot with this skill may do it", maxLength=MAX_ID),
    any_order=of("boolean", "The stops before the last may be served in any order"),
    after={
        **listed(NAME, "The ids of the tasks that must be done first", maxItems=MAX_STOPS),
        "type": ["array", "string", "null"],
        "maxLength": MAX_ID,
    },
    data=_DATA,
)
NEW_TASKS = given("tasks", tasks=listed(NEW_TASK, maxItems=MAX_BATCH))
CONFIRMATION = given(
    stop=within(
        "integer", 1, MAX_STOPS, "One more than stops_done; it makes the request safe to repeat"
    )
)
NEW_ORDER = given(
    "order",
    order=of("string", enum=[*(order.value for order in OperatorCommand), "locate"]),
    robot=of("string", "For stop and clear, empty is all", maxLength=MAX_ID),
    task={**NAME, "description": "For unload and dismiss: only this task's load or failure"},
    area=listed(_CELL, "For close and open: col, row, col, row", minItems=4, maxItems=4),
    station={**NAME, "description": "For stock"},
    loads=within("integer", 0, 2**31 - 1, "For stock: how many lie at the station"),
    x=_METRES,
    y=_METRES,
    yaw=_YAW,
    level=_LEVEL,
    device={**NAME, "description": "For release and reclaim: a door or a lift"},
)

ERROR = shown(error=TEXT)
_PLACE = {
    "col": COUNT,
    "row": COUNT,
    "x": NUMBER,
    "y": NUMBER,
    "yaw": of("number?"),
    "level": of("string?"),
}
_PROGRESS = {
    "id": TEXT,
    "state": STATE,
    "robot": of("string?"),
    "stops_done": COUNT,
    "awaiting_confirmation": FLAG,
    "on_board": of("boolean", "Its load is on the robot"),
    "reason": of("string", "Why it waits or has failed"),
}
TASK = shown(
    **_PROGRESS,
    stops=listed(
        shown(
            station=of("string?"),
            group=of(
                "string?", "The group from which the station is chosen, once a robot has the task"
            ),
            **_PLACE,
            dwell=NUMBER,
            confirm=FLAG,
            action=TEXT,
            data=of("object"),
            served=FLAG,
        )
    ),
    next_stop=of("integer?", "Its number in stops, from 1"),
    any_order=FLAG,
    after=listed(TEXT),
    data=of("object"),
    slot=of("integer?", "Where its load lies on a robot with several slots, from 1"),
    priority=COUNT,
    load=NUMBER,
    required_robot=of("string?"),
    release_at=_TIME,
    due_at=_TIME,
    created_at=_TIME,
    ended_at=_TIME,
    late=of("number", "Seconds past due_at"),
    needs=of("string", "The skills that its robot must have"),
)
TASKS = shown(tasks=listed(TASK), next=_NEXT)
RECEIPTS = shown(
    results=listed(shown(id=TEXT, status=of("integer", "As for one task"), error=of("string?")))
)
FORECASTS = shown(
    results=listed(
        shown(
            id=TEXT,
            status=of("integer", "That which adding it would get"),
            error=of("string?"),
            warning=of("string?", "Why it would fail with the fleet as it is"),
        )
    )
)
PREVIEW = shown(
    faults=listed(shown(line=COUNT, id=TEXT, text=TEXT), "Of the rows that were left out"),
    zone=of("string?", "In which times with no offset were read, if it has any"),
    tasks=listed(of("object", "As it would be sent")),
    columns=of("object", "Each heading's field", additionalProperties=of("string?")),
    notes=listed(TEXT),
)
EVENT = shown(number=of("integer", "Rises by one with each event"), at=_TIME, **_PROGRESS)
EVENTS = shown(events=listed(EVENT), next=of("string", "The path that goes on from these"))
ROBOT = shown(
    name=TEXT,
    x=NUMBER,
    y=NUMBER,
    yaw=NUMBER,
    battery=of("number?", "From 0 to 1"),
    task=of("string?"),
    activity=TEXT,
    fault=TEXT,
    silent=FLAG,
    carrying=of("string?", "The task whose load is on board"),
    load=NUMBER,
    left_on_board=listed(TEXT),
    out_of_service=FLAG,
    stopped=of("boolean", "Under an emergency stop, its own or that of all"),
    charging=FLAG,
    stop_unconfirmed=of("boolean", "A vehicle that is told to stop has not said that it has"),
    type=of("string", "Empty until it has told it"),
    radius=of("number", "Metres from the middle of its axle to its farthest point"),
    footprint=listed(listed(NUMBER), "Its corners, with x ahead; none for a round robot"),
    skills=listed(TEXT),
    slots=of("integer", "How many tasks it carries at once"),
    on_board=listed(TEXT, "All the tasks whose loads are on board"),
    level=of("string?", "In whose frame its pose is; during a ride, where it entered the lift"),
)
ROBOTS = shown(robots=listed(ROBOT))
STATION = shown(
    name=TEXT,
    **_PLACE,
    dwell=NUMBER,
    holds=of("integer?", "The most loads that may lie there"),
    loads=of("integer?", "Those that do, if there is a limit"),
    coming=listed(TASK, "Of the 300 foremost open tasks"),
    coming_count=of("integer", "Of all open tasks"),
)
STATIONS = shown(stations=listed(STATION))
DEVICES = shown(
    devices=listed(
        shown(
            name=TEXT,
            kind=of("string", enum=["door", "lift"]),
            activity=TEXT,
            open=FLAG,
            level=of("string?", "Where a door is, or where a lift stands or last stood"),
            holders=listed(TEXT, "The robots for which the fleet holds it"),
            waiting=listed(TEXT, "Those that wait for their turn at a lift"),
            fault=of("string", "Why the fleet does not use it"),
            released=of("boolean", "The operator has taken it from the fleet"),
        )
    )
)
ALERT = shown(
    text=TEXT,
    level=of("string", enum=[level.value for level in AlertLevel]),
    remedies=listed(TEXT),
    robot=of("string?"),
    task=of("string?"),
    since=_TIME,
    device=of("string?"),
)
_ENTRY = shown(
    number=COUNT,
    kind=ENTRY_KIND,
    text=TEXT,
    level=of("string", enum=[level.value for level in AlertLevel]),
    robot=of("string?"),
    task=of("string?"),
    device=of("string?"),
    began_at=_TIME,
    ended_at={**_TIME, "description": "Null while it holds"},
)
ALERTS = shown(alerts=listed(_ENTRY), next=_NEXT)
LOG = shown(entries=listed(_ENTRY), next=_NEXT)
FLEET = shown(
    tasks=shown(**{state.value: COUNT for state in TaskStatus}),
    tasks_an_hour=NUMBER,
    paused=FLAG,
    stopped=FLAG,
    closed=listed(listed(COUNT), "Cells, each as col, row"),
    alerts=listed(ALERT),
)
ORDERS = shown(
    orders=listed(
        shown(
            order=TEXT,
            subject=TEXT,
            by=of("string?", "A token's name"),
            at=_TIME,
            futile=of("string?", "Why it had nothing to act on"),
        )
    ),
    next=_NEXT,
)
_FIGURES = {
    **dict.fromkeys(("done", "failed", "cancelled", "late"), COUNT),
    "tasks_an_hour": NUMBER,
    "seconds_to_done": of("number?", "The mean, from a task's arrival or release"),
}
HISTORY = shown(
    **_FIGURES,
    intervals=listed(shown(start=_TIME, **_FIGURES)),
    waits=listed(shown(place=TEXT, col=COUNT, row=COUNT, seconds=NUMBER), "The longest first"),
)
