"""Who may call: the API key, and the defence against other sites' pages."""

import hmac
import ipaddress
import socket
from collections.abc import Mapping
from contextlib import suppress

from laura_service.errors import refuse
from laura_service.settings import Settings

# These compute nothing and show nothing stored. Whatever is not listed is guarded.
OPEN_PATHS = frozenset({"/", "/docs", "/openapi.json", "/health", "/schemes"})
OPEN_PREFIX = "/static/"


class Access:
    """Checks a request's headers."""

    def __init__(self, settings: Settings) -> None:
        self._key = settings.api_key.get_secret_value().encode() if settings.api_key else None
        self._names = {
            "localhost",
            socket.gethostname().lower(),
            *settings.allowed_hosts.lower().replace(",", " ").split(),
        }

    def check(self, path: str, headers: Mapping[bytes, bytes]) -> None:
        """Raise a 401 or a 403, unless the request may go on."""
        if path in OPEN_PATHS or path.startswith(OPEN_PREFIX):
            return
        if (
            b"origin" in headers
            or b"sec-fetch-site" in headers
            or headers.get(b"user-agent", b"").startswith(b"Mozilla")
        ):
            self._check_browser(headers)
        if self._key:
            scheme, _, token = headers.get(b"authorization", b"").partition(b" ")
            if scheme.lower() != b"bearer" or not hmac.compare_digest(token.strip(), self._key):
                message = "Send this server's API key in the header Authorization: Bearer KEY."
                raise refuse(401, "unauthorized", message, ("header", "authorization"))

    def _check_browser(self, headers: Mapping[bytes, bytes]) -> None:
        host = headers.get(b"host", b"").lower()
        foreign_origin = b"origin" in headers and headers[b"origin"].lower().partition(b"://")[2] != host
        if foreign_origin or headers.get(b"sec-fetch-site") in (b"cross-site", b"same-site"):
            message = "Pages of other sites may not call this service. Use its own page, or call it from a program."
            raise refuse(403, "cross_site", message, ("header", "origin"))
        # A site that points its own name at this address passes for the same origin. It cannot know a key.
        if not self._key and not self._is_ours(host.decode("latin-1")):
            message = "Open the service by its address, add this name to LAURA_ALLOWED_HOSTS, or set LAURA_API_KEY."
            raise refuse(403, "unknown_host", message, ("header", "host"))

    def _is_ours(self, host: str) -> bool:
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        with suppress(ValueError):
            ipaddress.ip_address(name)
            return True
        return name in self._names
