import pytest
import requests

from kreef_app.web import access
from kreef_app.web.serve import open_warning
from tests.server import Server, User

SECRET = {"KREEF_PASSPHRASE": "kreef ís lekker"}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    options = ("--prefix", "/fish/kreef", "--proxy", "127.0.0.1")
    with Server(tmp_path_factory.mktemp("guarded") / "data", *options, env=SECRET) as server:
        yield server


def sign_in(url, passphrase=SECRET["KREEF_PASSPHRASE"], **headers):
    session = requests.Session()
    return session, session.post(url, data={"passphrase": passphrase}, headers=headers, allow_redirects=False)


def test_every_route_but_the_health_check_is_guarded(guarded):
    user = User(guarded.url, session=sign_in(guarded.url)[0])
    assert "CMP7" in user.settle()
    paths = ["", "_dash-layout", "_dash-dependencies", "assets/kreef.css", f"s/{user.token}", "healthz/x"]
    for path in (*paths, f"api/{user.token}/revision", f"api/{user.token}/download/study"):
        assert requests.get(guarded.url + path).status_code == 401, path
    for path in ("_dash-update-component", "api/edit", f"api/{user.token}/edit"):
        assert (
            requests.post(guarded.url + path, json={"action": "example"}, headers={"X-Kreef": "1"}).status_code == 401
        )
    assert requests.get(guarded.url, cookies={"kreef": "eyJhZG1pdHRlZCI6dHJ1ZX0.x.y"}).status_code == 401
    assert requests.get(f"{guarded.url}healthz").status_code == 200


def test_the_cookie_is_safe_and_the_user_lands_where_they_were_going(guarded):
    reply = sign_in(f"{guarded.url}s/abc/tune", **{"X-Forwarded-Proto": "https"})[1]
    assert reply.headers["Location"] == "/fish/kreef/s/abc/tune"
    assert {"Secure", "HttpOnly", "SameSite=Lax", "Path=/fish/kreef/"} <= set(reply.headers["Set-Cookie"].split("; "))
    assert "Secure" not in sign_in(guarded.url)[1].headers["Set-Cookie"]


def test_wrong_tries_behind_one_router_lock_nobody_out(guarded):
    router = {"X-Forwarded-For": "127.0.0.9"}
    assert [sign_in(guarded.url, "wrong", **router)[1].status_code for _ in range(10)] == [401] * 10
    assert [sign_in(guarded.url, **router)[1].status_code for _ in range(30)] == [303] * 30


class Clock:
    now = 0.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


def test_after_ten_wrong_tries_each_further_one_costs_that_address_two_seconds(monkeypatch):
    clock, attempts, times = Clock(), access.Attempts(), []
    monkeypatch.setattr(access, "time", clock)
    for address, is_right in [("room", False)] * 12 + [("other", False), ("room", True), ("room", True)]:
        attempts.take_turn(address, is_right)
        times.append(clock.now)
    assert times == [0] * 10 + [2, 4, 4, 6, 6]
    for number in range(187 + 5):  # 13 are wrong so far
        attempts.take_turn(str(number), is_right=False)
    assert clock.now == 6 + 5
    clock.now += 301
    attempts.take_turn("room", is_right=False), attempts.take_turn("room", is_right=False)
    assert clock.now == 312


def test_those_who_wait_to_sign_in_cannot_use_up_the_threads(monkeypatch):
    monkeypatch.setattr(access, "time", Clock())
    monkeypatch.setattr(access, "MOST_WAITING", 0)
    attempts = access.Attempts()
    for _ in range(10):
        attempts.take_turn("room", is_right=False)
    with pytest.raises(access.TooMany):
        attempts.take_turn("room", is_right=True)


def test_serving_beyond_loopback_without_a_passphrase_warns(server):
    assert "KREEF_PASSPHRASE" in open_warning("0.0.0.0")
    assert [open_warning(address) for address in ("127.0.0.1", "::1")] == ["", ""]
    assert "Warning" not in server.log.read_text()
