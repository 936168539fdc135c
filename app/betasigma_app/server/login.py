"""What the two kinds of login share: a signed cookie that names the user, and the way out."""

from abc import ABC, abstractmethod
from typing import Any

from tornado.httputil import HTTPServerRequest
from tornado.web import RequestHandler, decode_signed_value

from betasigma_app.server.pages import Notice
from betasigma_app.server.settings import Settings

COOKIE = "betasigma_login"
LOGIN_DAYS = 1

Route = tuple[str, type[RequestHandler], dict[str, Any]]


class Login(ABC):
    def __init__(self, settings: Settings) -> None:
        self.home = f"{settings.prefix}/"
        self.url = f"{settings.prefix}/login"
        self._secret = settings.cookie_secret

    @abstractmethod
    def stamp(self, user: str) -> str | None:
        """A word that stays the same for as long as this user's login holds; None if they may not enter."""

    @property
    @abstractmethod
    def handler(self) -> type[RequestHandler]:
        """Serves /login, and is given this object as `login`."""

    @property
    def routes(self) -> list[Route]:
        return [("/login", self.handler, {"login": self}), ("/logout", LogoutHandler, {"login": self})]

    def user_of(self, request: HTTPServerRequest) -> str | None:
        cookie = request.cookies.get(COOKIE)
        value = cookie and decode_signed_value(self._secret, COOKIE, cookie.value, LOGIN_DAYS, min_version=2)
        if not value:
            return None
        stamp, _, user = value.decode().partition(" ")
        return user if stamp == self.stamp(user) else None

    def admit(self, handler: RequestHandler, user: str) -> None:
        handler.set_signed_cookie(
            COOKIE,
            f"{self.stamp(user)} {user}",
            expires_days=LOGIN_DAYS,
            path=self.home,
            httponly=True,
            samesite="Lax",
            secure=handler.request.protocol == "https",
        )

    def destination(self, wanted: str) -> str:
        """Where to go after logging in: the dashboard, with the view that a link asked for."""
        query = wanted.partition("?")[2]
        return f"{self.home}?{query}" if query and query.isascii() and query.isprintable() else self.home


class LogoutHandler(RequestHandler):
    def initialize(self, login: Login) -> None:
        self._login = login

    def get(self) -> None:
        self.clear_cookie(COOKIE, path=self._login.home)
        message = "Close any other betasigma tabs if this computer is shared."
        Notice(200, "You are logged out", message, self._login.url, "Log in again").send(self)
