"""QGIS's own network stack as the services' network, so that its proxies and certificates apply."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable
from typing import Any

from qgis.core import QgsNetworkAccessManager, QgsNetworkRequestParameters
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEventLoop, QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkReply, QNetworkRequest

from ...algorithms.base.feedback import Feedback
from ...algorithms.services import network
from ...algorithms.services.network import USER_AGENT, Fault, NetworkError, Reply, Request

_POLL_MS = 100
_BUFFER_BYTES = 1 << 20
_Attribute = QNetworkRequest.Attribute
_Error = QNetworkReply.NetworkError
# Qt numbers the failures of the connection and the proxy below this one, and HTTP's own statuses from it on.
_FIRST_HTTP_ERROR = _Error.ContentAccessDenied


def qgis_network(request: Request, receive: Callable[[bytes], object], feedback: Feedback) -> Reply:
    """Make one request on the calling thread, which is that of a task or an algorithm.

    QGIS's own blocking request would follow redirections to any host, and hold a whole reply in memory.
    """
    manager, asked = QgsNetworkAccessManager.instance(), _qt_request(request)
    reply = manager.get(asked) if request.form is None else manager.post(asked, request.form)
    reply.setReadBufferSize(_BUFFER_BYTES)
    loop, timer = QEventLoop(), QTimer()
    for signal in (reply.readyRead, reply.finished, timer.timeout):
        signal.connect(loop.quit)
    timer.start(_POLL_MS)
    try:
        heard_s = time.monotonic()
        while reply.bytesAvailable() or not reply.isFinished():
            feedback.check()
            if reply.bytesAvailable():
                receive(bytes(reply.readAll()))
                heard_s = time.monotonic()
            elif time.monotonic() - heard_s > network.SILENCE_S:
                raise NetworkError(Fault.SILENT)
            elif not reply.isFinished():
                loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        return _finished(reply)
    finally:
        timer.stop()
        if not reply.isFinished():
            reply.abort()
        # PyQt hears of an object's end through the main thread. By then the next reply may stand at the same address,
        # and would be marked as deleted. So PyQt is not notified, and deletes this one itself.
        with contextlib.suppress(TypeError):  # nothing is connected
            reply.destroyed.disconnect()
        sip.delete(reply)


def _qt_request(request: Request) -> Any:
    asked = QNetworkRequest(QUrl.fromEncoded(request.url.encode()))
    asked.setAttribute(_Attribute.RedirectPolicyAttribute, QNetworkRequest.RedirectPolicy.ManualRedirectPolicy)
    # The services keep their own cache, and large files would push the map's tiles out of QGIS's.
    asked.setAttribute(_Attribute.CacheLoadControlAttribute, QNetworkRequest.CacheLoadControl.AlwaysNetwork)
    asked.setAttribute(_Attribute.CacheSaveControlAttribute, False)
    # QGIS overwrites User-Agent with its own name. Only its newer versions let a plugin add to that.
    asked.setRawHeader(b"X-Requested-With", USER_AGENT.encode())
    suffix = getattr(QgsNetworkRequestParameters.RequestAttributes, "AttributeUserAgentSuffix", None)
    if suffix is not None:
        asked.setAttribute(_Attribute(_number(suffix)), USER_AGENT)
    if request.form is not None:
        asked.setRawHeader(b"Content-Type", b"application/x-www-form-urlencoded")
    return asked


def _finished(reply: Any) -> Reply:
    error, status = reply.error(), reply.attribute(_Attribute.HttpStatusCodeAttribute)
    if error in (_Error.TimeoutError, _Error.OperationCanceledError):  # the second is QGIS's own time-out
        raise NetworkError(Fault.SILENT)
    if error == _Error.RemoteHostClosedError:
        raise NetworkError(Fault.CUT)
    if status is None:
        raise NetworkError(Fault.UNREACHABLE, reply.errorString())
    if error != _Error.NoError and (int(status) < 400 or _number(error) < _number(_FIRST_HTTP_ERROR)):
        raise NetworkError(Fault.CUT if int(status) < 400 else Fault.UNREACHABLE, reply.errorString())
    location, retry_after = (bytes(reply.rawHeader(name)).decode("latin-1") for name in (b"Location", b"Retry-After"))
    return Reply(int(status), location, retry_after)


def _number(member: Any) -> int:
    """The value of a member of a Qt enumeration, which is an integer in Qt 5 and an `Enum` in Qt 6."""
    return int(getattr(member, "value", member))
