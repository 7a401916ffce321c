"""A web server whose fleet only notes what it is asked."""

from contextlib import closing

from warehouse.protocol.state import FleetState
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site
from warehouse.web.live_feed import LiveFeed
from warehouse.web.options import PageOptions
from warehouse.web.server import WebServer

FLOOR = Floor.from_rows(["...."])


class Desk:
    folder = None

    def __init__(self):
        self.asked, self.fault, self.tasks, self.shown = [], None, [], FleetState()

    def serve(self, **options):
        return closing(WebServer(PageOptions(**options), (LiveFeed(Site(FLOOR, FLOOR)), self)))

    async def call(self, call):
        return call(self)

    async def state(self):
        if self.fault:
            raise self.fault
        return self.shown

    async def stop(self, robot, by):
        self.asked.append(("stop", robot, by))
        return True

    def until(self, expires):
        return self

    def operate(self, order, robot, area, by):
        if self.fault:
            raise self.fault
        self.asked.append((order, robot, by))

    def page(self, query):
        if self.fault and query.after:
            raise self.fault
        return self.tasks[query.after : query.after + 3], query.after + 3
