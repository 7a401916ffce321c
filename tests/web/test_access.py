import asyncio

import pytest

pytest.importorskip("aiohttp", reason="needs aiohttp")

from tests.serving import OPERATE, VIEW, ask, bearer
from tests.web.hands import Hands
from warehouse.errors import InputError
from warehouse.web.access import Access
from warehouse.web.options import PageOptions
from warehouse.web.tokens import Role, Token

STOP = {"order": "stop"}


def test_a_foreign_host_or_origin_is_refused_everywhere(desk):
    foreign = [{"Host": name} for name in ("other.test", "localhost.other.test", "[", "")]
    foreign += [{"Origin": name} for name in ("http://other.test", "null", "http://127.0.0.1")]
    with desk.serve() as server:
        own = server.address
        for headers in foreign:
            for path in ("/", "/tasks.csv", "/api/live", "/api/v1/tasks"):
                assert ask(own, path, **headers).status in (400, 403)
            assert ask(own, "/api/order", STOP, **headers).status in (400, 403)
        assert ask(own, "/api/live", Origin="http://other.test").status == 403
        assert not desk.asked
        assert ask(own, "/api/order", STOP, Origin=own.rstrip("/")).status == 200
        assert ask(own, "/", Host="localhost:8000").status == 200


def test_off_loopback_own_names_and_bare_addresses_are_not_foreign():
    access = Access("fleet.test", [Token("anna", Role.OPERATE, OPERATE)])
    assert access.is_own("Fleet.test:80") and access.is_own("192.0.2.7:80")
    assert not access.is_own("other.test:80")
    assert not Access("127.0.0.1", []).is_own("192.0.2.7:80")


@pytest.mark.parametrize("host", ["0.0.0.0", "", "::", "fleet.test"])
def test_any_other_address_than_loopback_needs_a_token(host):
    with pytest.raises(InputError, match="needs a token"):
        Access(host, [])


def test_a_token_guards_every_path(desk):
    with desk.serve(token=OPERATE) as server:
        own = server.address
        assert OPERATE not in own
        for path in (
            "/",
            "/console/live.js",
            "/tasks.csv",
            "/api/live",
            "/?token=no",
            "/?token=%C3%A4",
        ):
            assert ask(own, path).status == 401
        assert ask(own, "/api/order", STOP).status == 401
        assert not desk.asked
        assert ask(own, "/tasks.csv", **bearer(OPERATE)).status == 200


def test_wrong_tokens_are_slowed_down_but_one_that_is_in_use_is_not(desk, monkeypatch):
    delays = []

    class Clock:
        @staticmethod
        async def sleep(seconds):
            delays.append(seconds)
            await asyncio.sleep(0)

        @staticmethod
        def monotonic():
            return 0.0

    for module in "asyncio", "time":
        monkeypatch.setattr(f"warehouse.web.access.{module}", Clock)
    with desk.serve(token=OPERATE) as server:
        assert ask(server.address, "/", **bearer(OPERATE)).status == 200
        statuses = [ask(server.address, "/", **bearer(f"try-{n}")).status for n in range(12)]
        assert statuses == [401] * 11 + [429]
        assert delays[1:8] == [0, 0, 0, 0.25, 0.75, 1.75, 3.75]
        delays.clear()
        assert ask(server.address, "/api/order", STOP, **bearer(OPERATE)).status == 200
    assert not delays


def test_a_browser_gives_its_token_once_and_a_viewer_gets_no_buttons(desk, page, monkeypatch):
    monkeypatch.setenv("WAREHOUSE_WEB_VIEW_TOKEN", VIEW)
    with desk.serve(token=OPERATE) as server:
        page.goto(server.address)
        page.get_by_label("needs a token").fill(VIEW)
        page.keyboard.press("Enter")
        page.get_by_text("The scheduler is silent").wait_for()
        assert page.get_by_role("button").all_inner_texts() == [
            "WAREHOUSE_WEB_VIEW_TOKEN · Sign out",
            "Fit",
        ]
        page.goto(f"{server.address}?token={OPERATE}")
        page.get_by_text("The scheduler is silent").wait_for()
        assert page.url == server.address
        page.reload()
        with page.expect_response("**/orders"):
            page.get_by_role("button", name="Emergency stop").click()
    assert desk.asked == [("stop", "", "token")]


def test_a_wrong_token_is_told_and_leaves_the_address_and_a_user_can_sign_out(desk, page):
    hands = Hands(page)
    with desk.serve(token=OPERATE) as server:
        page.goto(f"{server.address}?token=not-the-one")
        hands.sees("#refusal", "not known")
        assert page.url == server.address
        page.get_by_label("needs a token").fill("nor-this-one")
        with page.expect_response("**/session"):
            hands.press("Sign in")
        hands.sees("#refusal", "not known")
        page.get_by_label("needs a token").fill(OPERATE)
        hands.press("Sign in")
        hands.press("token · Sign out")
        hands.press("Sign out")
        page.get_by_label("needs a token").wait_for()
        assert page.url == server.address and not page.context.cookies()


def test_behind_a_proxy_its_name_and_origin_are_own_with_or_without_its_path(desk):
    public, token = "https://Fleet.test:443/api/", bearer(OPERATE)
    with desk.serve(token=OPERATE, public_url=public) as server:
        for path in "/api/v1/orders", "/api/api/v1/orders":
            for host in "fleet.test", "127.0.0.1":
                own = {"Host": host, "Origin": "https://fleet.test", **token}
                assert ask(server.address, path, STOP, **own).status == 200
            for foreign in {"Host": "other.test"}, {"Origin": "http://fleet.test"}:
                assert ask(server.address, path, STOP, **token, **foreign).json["error"]
            assert ask(server.address, path, STOP).status == 401
        assert len(desk.asked) == 4


@pytest.mark.parametrize("url", ["fleet.test", "https://a/b c", "https://a/{x}", "https://a/?b"])
def test_a_public_address_must_be_plain_and_needs_a_token(url):
    with pytest.raises(InputError, match="public address must be like"):
        PageOptions(token=OPERATE, public_url=url).tokens()
    with pytest.raises(InputError, match="needs a token"):
        PageOptions(public_url="https://fleet.test").tokens()
