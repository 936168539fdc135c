"""Login by an OAuth provider. Panel runs the exchange; we decide who may enter, and keep no tokens."""

from fnmatch import fnmatchcase
from types import TracebackType
from typing import Any

import panel as pn
from panel.auth import AUTH_PROVIDERS, OAuthLoginHandler
from tornado.web import HTTPError, RequestHandler

from betasigma.errors import InputError
from betasigma_app.server.login import Login
from betasigma_app.server.logs import log
from betasigma_app.server.pages import Notice
from betasigma_app.server.settings import OAuthSettings, Settings

_GENERIC_PARAMETERS = ("AUTHORIZE_URL", "TOKEN_URL", "USER_URL")
_PANEL_COOKIES = ("user", "id_token", "access_token", "refresh_token", "oauth_expiry")


def _provider_handler(oauth: OAuthSettings) -> type[RequestHandler]:
    known: dict[str, type[RequestHandler]] = {
        name: handler
        for name, handler in AUTH_PROVIDERS.items()
        if issubclass(handler, OAuthLoginHandler) and name != "password"
    }
    if oauth.provider not in known:
        raise InputError(f"The OAuth provider {oauth.provider!r} is unknown; use {', '.join(sorted(known))}.")
    missing = [name for name in _GENERIC_PARAMETERS if name not in oauth.parameters]
    if oauth.provider in ("generic", "auth_code") and missing:
        flags = " ".join(f"--oauth-param {name}=..." for name in missing)
        raise InputError(f"The {oauth.provider} OAuth provider needs its addresses; add {flags}")
    return known[oauth.provider]


class OAuthLogin(Login):
    def __init__(self, settings: Settings, oauth: OAuthSettings) -> None:
        super().__init__(settings)
        self._allowed = [pattern.lower() for pattern in oauth.allowed]
        self._handler = type("OAuthHandler", (Admission, _provider_handler(oauth)), {})
        parameters: dict[str, Any] = dict(oauth.parameters)
        if "scope" in parameters:
            parameters["scope"] = parameters["scope"].split()
        for name, value in (
            ("oauth_key", oauth.key),
            ("oauth_secret", oauth.secret),
            ("oauth_redirect_uri", oauth.redirect_uri),
            ("oauth_extra_params", parameters),
        ):
            setattr(pn.config, name, value)

    @property
    def handler(self) -> type[RequestHandler]:
        return self._handler

    def stamp(self, user: str) -> str | None:
        return "oauth" if any(fnmatchcase(user.lower(), pattern) for pattern in self._allowed) else None


class Admission(RequestHandler):
    """Mixed into the provider's handler from Panel."""

    def initialize(self, login: OAuthLogin) -> None:
        self._login = login
        self._admitted = False

    async def get_authenticated_user(self, *args: Any, **keywords: Any) -> Any:
        user = await super().get_authenticated_user(*args, **keywords)  # type: ignore[misc]
        if user is None:  # On the way to the provider.
            return None
        if self._login.stamp(str(user)) is None:
            raise HTTPError(403, reason=f"{user!a} is not among this server's users")
        log.info("Login by %r from %s", user, self.request.remote_ip)
        self._login.admit(self, str(user))
        self._admitted = True
        return user

    def set_cookie(self, name: str, *args: Any, **keywords: Any) -> None:
        # The dashboard never calls the provider again, and its tokens can overflow a proxy's header buffer.
        if name not in _PANEL_COOKIES:
            super().set_cookie(name, *args, **keywords)

    def redirect(self, url: str, permanent: bool = False, status: int | None = None) -> None:
        super().redirect(self._login.destination(url) if self._admitted else url, permanent, status)

    def log_exception(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        log.warning("Login failed from %s: %r", self.request.remote_ip, _cause(error))

    def write_error(self, status_code: int, **keywords: Any) -> None:
        cause = _cause(keywords.get("exc_info", (None, None))[1])
        message = f"The reason given was: {cause}. Try again, or ask the administrator."
        Notice(status_code, "The login did not succeed", message, self._login.url, "Try again").send(self)


def _cause(error: BaseException | None) -> str:
    """Only the short reason: Panel's longer messages can quote tokens."""
    if isinstance(error, HTTPError):
        return error.reason or "the provider refused"
    if isinstance(error, OSError):
        return f"the provider cannot be reached ({error})"
    return f"the provider's reply cannot be used ({type(error).__name__})"
