"""What a network must do for the services, and the network of Python's standard library."""

from __future__ import annotations

import http.client
import socket
import urllib.error
import urllib.request
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ..base.feedback import Feedback

USER_AGENT = "RainAtlas (QGIS plugin and Python package for design rainfall)"
SILENCE_S = 30.0  # without a byte, after which a request is given up
_BLOCK_BYTES = 1 << 16


@dataclass(frozen=True)
class Request:
    url: str
    form: bytes | None = None  # URL-encoded; it makes the request a POST


@dataclass(frozen=True)
class Reply:
    status: int
    location: str = ""  # the headers of these names
    retry_after: str = ""


class Fault(Enum):
    UNREACHABLE = "unreachable"
    SILENT = "silent"
    CUT = "cut"


class NetworkError(Exception):
    """No whole reply arrived."""

    def __init__(self, fault: Fault, cause: object = "") -> None:
        super().__init__(str(cause))
        self.fault = fault


# Makes one request, follows no redirection, and passes the body of any status to the second argument in blocks.
Network = Callable[[Request, Callable[[bytes], object], Feedback], Reply]


def standard_network(request: Request, receive: Callable[[bytes], object], feedback: Feedback) -> Reply:
    """The network outside QGIS. It takes proxies from the environment and certificates from the system."""
    # Only these handlers, so that there is no redirection, no other scheme and no exception for a status.
    opener = urllib.request.OpenerDirector()
    for handler in (urllib.request.ProxyHandler, urllib.request.HTTPHandler, urllib.request.HTTPSHandler):
        opener.add_handler(handler())
    asked = urllib.request.Request(request.url, request.form, {"User-Agent": USER_AGENT})
    try:
        response = opener.open(asked, timeout=SILENCE_S)
    except urllib.error.URLError as error:
        raise NetworkError(Fault.UNREACHABLE, getattr(error.reason, "strerror", None) or error.reason) from error
    except (OSError, http.client.HTTPException) as error:
        raise _interruption(error) from error
    with response:
        while block := _next_block(response):
            feedback.check()
            receive(block)
        if response.length:  # the bytes that were announced and never came
            raise NetworkError(Fault.CUT)
        return Reply(response.status, response.headers.get("Location", ""), response.headers.get("Retry-After", ""))


def _next_block(response: Any) -> bytes:
    try:
        return bytes(response.read1(_BLOCK_BYTES))
    except (OSError, http.client.HTTPException) as error:
        raise _interruption(error) from error


def _interruption(error: Exception) -> NetworkError:
    return NetworkError(Fault.SILENT if isinstance(error, socket.timeout) else Fault.CUT, error)
