"""Calls to the service's `/decide`, over one kept connection."""

import http.client
import json
import time
from typing import Any
from urllib.parse import urlsplit


class NoDecision(Exception):
    """Why a frame cannot be decided."""


class Client:
    """One call at a time. Its errors never hold the key."""

    def __init__(self, url: str, api_key: str) -> None:
        parts = urlsplit(url)
        kinds = {"http": http.client.HTTPConnection, "https": http.client.HTTPSConnection}
        if parts.scheme not in kinds or not parts.hostname or "@" in parts.netloc:
            raise ValueError("Give the service's URL as http://HOST:PORT or https://HOST:PORT, and the key by itself.")
        self._key = api_key.strip()
        if not self._key.isprintable():  # http.client would refuse it too, but quote it.
            raise ValueError("The API key has a line break or a control character in it.")
        self._address = parts.netloc
        self._path = parts.path.rstrip("/") + "/decide"
        self._headers = {"Content-Type": b"application/json"}
        if self._key:
            self._headers["Authorization"] = f"Bearer {self._key}".encode()
        self._connection: http.client.HTTPConnection = kinds[parts.scheme](parts.hostname, parts.port)

    def decide(self, request: dict[str, Any], deadline: float) -> Any:
        """The answer, if it is here by the deadline on `time.monotonic`. Otherwise raises `NoDecision`."""
        try:
            status, body = self._post(json.dumps(request).encode(), deadline)
            _seconds_until(deadline)
            if status == 200:
                return json.loads(body)
            cause = f"answered {status}: {_explanation(body)}"
        except TimeoutError:
            cause = "did not answer in time"
        except (OSError, http.client.HTTPException) as error:
            cause = f"cannot be reached: {error}"
        except ValueError:
            cause = "did not answer in JSON"
        # An answer may still be on its way. On this connection, it would be read as the next frame's.
        self.close()
        cause = cause.replace(self._key, "[key]") if self._key else cause
        raise NoDecision(f"the service at {self._address} {cause[:400].rstrip('.')}")

    def close(self) -> None:
        """The next call connects again."""
        self._connection.close()

    def _post(self, body: bytes, deadline: float) -> tuple[int, bytes]:
        connection = self._connection
        reused = connection.sock is not None
        connection.timeout = _seconds_until(deadline)
        if reused:
            connection.sock.settimeout(connection.timeout)
        try:
            connection.request("POST", self._path, body, self._headers)
            response = connection.getresponse()
            return response.status, response.read()
        except ConnectionError:
            if not reused:
                raise
        # Servers close idle connections. The service keeps no state, so asking again is safe.
        self.close()
        return self._post(body, deadline)


def _seconds_until(deadline: float) -> float:
    if (seconds := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return seconds


def _explanation(body: bytes) -> str:
    """The service's own words, or whatever a proxy sent instead."""
    try:
        faults = json.loads(body)["detail"]
        return " ".join(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in faults)
    except (KeyError, TypeError, ValueError):
        return " ".join(body.decode(errors="replace").split())
