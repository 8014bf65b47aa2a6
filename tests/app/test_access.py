import pytest
import requests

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


def test_attempts_are_limited_for_each_address(guarded):
    guesser = {"X-Forwarded-For": "127.0.0.9"}
    assert [sign_in(guarded.url, "wrong", **guesser)[1].status_code for _ in range(11)] == [401] * 10 + [429]
    assert sign_in(guarded.url, **guesser)[1].status_code == 429
    assert sign_in(guarded.url)[1].status_code == 303


def test_serving_beyond_loopback_without_a_passphrase_warns(server):
    assert "KREEF_PASSPHRASE" in open_warning("0.0.0.0")
    assert [open_warning(address) for address in ("127.0.0.1", "::1")] == ["", ""]
    assert "Warning" not in server.log.read_text()
