import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest

from betasigma.errors import InputError
from betasigma_app.server import logs
from betasigma_app.server.settings import OAuthSettings
from tests.app.server.client import Client
from tests.app.server.running import free_port

SECRET, CODE, TOKEN = "client-secret-1", "one-time-code-2", "access-token-3"


class Provider(BaseHTTPRequestHandler):
    """The authorization-code flow of RFC 6749, for one user who has already agreed."""

    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        if self.path.startswith("/authorize"):
            self.server.scope = query["scope"]
            answer = {"error": "access_denied"} if self.server.email is None else {"code": CODE}
            self.send_response(302)
            self.send_header(
                "Location", f"{query['redirect_uri']}?{urlencode({**answer, 'state': query['state']})}"
            )
            self.end_headers()
        elif self.headers["Authorization"] == f"Bearer {TOKEN}":
            self.reply(200, {"email": self.server.email})
        else:
            self.reply(401, {})

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        if form["code"] == CODE and (form.get("client_secret") == SECRET or form.get("code_verifier")):
            self.reply(200, {"access_token": TOKEN, "token_type": "Bearer"})
        else:
            self.reply(401, {"error": "invalid_client", "error_description": f"bad: {form}"})

    def reply(self, status, content):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def provider():
    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as server:
        server.email = "Ada@example.org"
        server.url = f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def client_of(start, provider):
    def start_with(**changes):
        port = free_port()
        addresses = {f"{name.upper()}_URL": provider.url + name for name in ("authorize", "token", "user")}
        settings = {
            "provider": "generic",
            "key": "betasigma",
            "secret": SECRET,
            "redirect_uri": f"http://localhost:{port}/noise/login",
            "allowed": ("*@example.org",),
            "parameters": {**addresses, "scope": "openid email"},
        }
        return Client(start(port=port, prefix="/noise", oauth=OAuthSettings(**{**settings, **changes})))

    return start_with


def local(reply):
    url = urlsplit(reply.headers["Location"])
    return f"{url.path}?{url.query}"


def way_back(client, provider, query=""):
    """Follow the redirects to the provider, and return where it sends the browser."""
    to_provider = client.get(client.get(query).headers["Location"])
    assert to_provider.headers["Location"].startswith(provider.url)
    assert SECRET not in to_provider.headers["Location"]
    return local(Client(provider.url).get(local(to_provider)))


@pytest.mark.parametrize("flow", ["generic", "auth_code"])
def test_a_member_gets_in_at_the_view_they_asked_for(client_of, provider, enter, run, flow):
    client = client_of(provider=flow)
    arrival = client.get(way_back(client, provider, "?v=1&from=3"))
    assert arrival.headers["Location"] == "/noise/?v=1&from=3"
    assert provider.scope == "openid email"
    assert "access_token" not in client.cookies
    assert "Ada@example.org" in run(enter(client).socket.pull())


@pytest.mark.parametrize(
    ("email", "reason"),
    [("eve@example.com", "not among this server"), ("<b>é@x", "not among"), (None, "access_denied")],
)
def test_others_are_told_why_they_cannot_enter(client_of, provider, email, reason):
    client, provider.email = client_of(), email
    refusal = client.get(way_back(client, provider))
    assert refusal.status in (401, 403)
    assert reason in refusal.text
    assert "<b>" not in refusal.text
    assert 'src="' not in refusal.text
    assert client.get().status == 302


def test_a_login_started_in_another_browser_is_refused(client_of, provider):
    client = client_of()
    other = Client(client.url.geturl())
    assert other.get(way_back(client, provider)).status == 401
    assert other.get().status == 302


def test_a_failed_exchange_is_logged_without_its_secrets(client_of, provider, caplog):
    client = client_of(secret="mistyped-secret")
    logs.adopt_library_logs()
    refusal = client.get(way_back(client, provider))
    assert "invalid_client" in refusal.text
    assert "invalid_client" in caplog.text
    for secret in ("mistyped-secret", CODE):
        assert secret not in caplog.text + refusal.text


@pytest.mark.parametrize(
    ("changes", "message"), [({"provider": "pam"}, "gitlab"), ({"parameters": {}}, "TOKEN_URL")]
)
def test_an_unusable_provider_stops_the_start(client_of, changes, message):
    with pytest.raises(InputError, match=message):
        client_of(**changes)
