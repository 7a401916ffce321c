"""A user of our pages, with a mouse or a finger."""

import math
import time

PATIENCE = 120_000
"""Milliseconds. It only keeps a broken run from hanging."""
_DOUBLE_CLICK = 0.55, 30
"""The seconds and pixels within which the pages take a second press for a slip."""


class Hands:
    def __init__(self, page, touch=False):
        self._page, self._touch = page, touch
        page.set_default_timeout(PATIENCE)
        self._pressed = -math.inf, (0, 0)

    def _use(self, target, **options):
        (target.tap if self._touch else target.click)(**options)

    def press(self, name, within="body"):
        button = self._page.locator(within).get_by_role("button", name=name, exact=True)
        button.scroll_into_view_if_needed()
        box, (then, there), (seconds, pixels) = button.bounding_box(), self._pressed, _DOUBLE_CLICK
        here = (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) if box else there
        if math.dist(here, there) < pixels:
            time.sleep(max(then + seconds - time.monotonic(), 0))
        self._use(button)
        self._pressed = time.monotonic(), here

    def follow(self, name):
        self._use(self._page.get_by_role("link", name=name, exact=True))

    def on_floor(self, expression):
        """Return the value of an expression in which `view` is the page's floor."""
        return self._page.evaluate(f"import('./drawing/floor.js').then(({{view}}) => {expression})")

    def point(self, x, y, level=None):
        """On the floor, in metres."""
        self._page.evaluate(
            "new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)))"
        )
        named = f", {level!r}" if level else ""
        left, top = self.on_floor(f"view.camera.toCanvas(view.plan.fromMetres([{x}, {y}]{named}))")
        self._use(self._page.locator("#floor"), position={"x": left, "y": top})

    def sees(self, selector, text):
        self._page.locator(selector).filter(has_text=text).first.wait_for()
        assert self._page.evaluate("document.documentElement.scrollWidth <= innerWidth")
