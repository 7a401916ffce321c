"""A user of our pages, with a mouse or a finger."""


class Hands:
    def __init__(self, page, touch=False):
        self._page, self._touch = page, touch

    def _use(self, target, **options):
        (target.tap if self._touch else target.click)(**options)

    def press(self, name, within="body"):
        self._page.evaluate("lastTap = null")  # A person is slower than a double click.
        self._use(self._page.locator(within).get_by_role("button", name=name, exact=True))

    def follow(self, name):
        self._use(self._page.get_by_role("link", name=name, exact=True))

    def point(self, x, y, level=None):
        """On the floor, in metres."""
        self._page.evaluate(
            "new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)))"
        )
        left, top = self._page.evaluate(
            "([at, level]) => view.camera.toCanvas(view.plan.fromMetres(at, level ?? undefined))",
            [[x, y], level],
        )
        self._use(self._page.locator("#floor"), position={"x": left, "y": top})

    def sees(self, selector, text):
        self._page.locator(selector).filter(has_text=text).first.wait_for()
        assert self._page.evaluate("document.documentElement.scrollWidth <= innerWidth")
