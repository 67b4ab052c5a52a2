"""Asking a service politely, and turning every way in which that can fail into a message with a way out."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
import shutil
import time
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar
from urllib.parse import urljoin, urlsplit

from ..base.errors import InputError, RainAtlasError
from ..base.feedback import SILENT, Feedback
from ..base.machine import cache_folder
from ..base.staging import writing
from ..base.text import tr
from .network import Fault, Network, NetworkError, Reply, Request
from .sources import AtlasSource, Source, about

SERVER_VARIABLE = "RAINATLAS_SERVER"

# None of the services states a rate, so these are our own manners.
RETRY_WAITS_S = (1.0, 4.0)
POINT_PAUSE_S = 0.5  # between two requests to a service that computes its answer
_LONGEST_WAIT_S = 60  # that a server's Retry-After may ask for
_MOST_REDIRECTIONS = 3
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
# A reply that trickles in below this rate, after the first minute, would never end.
_GRACE_S = 60.0
_LEAST_BYTES_PER_S = 1000
_HEAD_BYTES = 4096

Result = TypeVar("Result")


class ServiceError(RainAtlasError):
    """A service did not give what was asked for."""


class Unusable(ServiceError):
    """The server answered, but not with the data. Asking again at once would not help."""


class Absent(Unusable):
    """The server has nothing at the address."""


class Outside(Unusable):
    """The source has no values for the place."""


@dataclass(frozen=True)
class Item:
    """Something to download."""

    url: str  # at the source itself, also when a mirror is asked
    most_bytes: int
    name: str = ""  # of its file; the end of the address by default
    size_bytes: int | None = None  # as a listing gives it
    identity: str = ""  # what tells it from all other files and versions; the address by default
    lifetime_s: float = float("inf")  # in the cache; 0 for what is asked for every time
    form: bytes | None = None
    is_page: bool = False  # HTML is expected
    says_outside: Callable[[bytes], bool] | None = None  # judges the start of a reply of any status

    @property
    def file_name(self) -> str:
        """A name that cannot lead out of a folder, whatever the address holds."""
        name = self.name or urlsplit(self.url).path.rstrip("/").rpartition("/")[2]
        return re.sub(r"[^A-Za-z0-9_.-]", "_", name).strip(".")[-100:] or "reply"


def read_server(text: str = "") -> str:
    """The address of a mirror without its last slash: this one, else that of RAINATLAS_SERVER, else ''.

    >>> read_server(" http://127.0.0.1:8000/ ")
    'http://127.0.0.1:8000'
    """
    server = (text.strip() or os.environ.get(SERVER_VARIABLE, "").strip()).rstrip("/")
    found = re.fullmatch(
        r"(?ai)https?://(?:[\w-]{1,63}(?:\.[\w-]{1,63})*|\[[\da-f:]+\])(?::(\d+))?(/[\w./~%-]*)?", server
    )
    if server and not (found and 0 < int(found[1] or 1) < 65536):
        raise InputError(
            tr("The server must be an address such as https://mirror.example.org:8443, without a password or a query.")
        )
    return server


def downloads_folder() -> Path:
    return cache_folder() / "downloads"


class Client:
    """The way to one source. It cannot be made until the source's terms are accepted.

    `announce` is told what a user must see even without the log, such as the size of a download.
    """

    def __init__(
        self,
        source: Source,
        network: Network,
        *,
        accept_terms: bool,
        server: str = "",
        feedback: Feedback = SILENT,
        announce: Callable[[str], object] | None = None,
    ) -> None:
        self.source = source
        self.server = read_server(server)
        self.about = about(source, self.server)
        self.feedback = feedback
        self.announce = announce or feedback.info
        self._network = network
        self._last_request_s = -float("inf")
        if accept_terms is not True:
            ask = tr(
                "Nothing was sent. To fetch from {source}, accept its terms: tick 'I accept the source's terms' "
                "(ACCEPT_TERMS), or give --accept-terms to the command or accept_terms=True in Python.",
                source=self.about.title,
            )
            raise InputError("\n".join([ask, *self.about.notice]))
        feedback.info(" ".join(self.about.notice))

    def has(self, item: Item) -> bool:
        """Whether the item can be read without a request."""
        try:
            return item.lifetime_s > 0 and time.time() - self.path_of(item).stat().st_mtime < item.lifetime_s
        except OSError:
            return False

    def path_of(self, item: Item) -> Path:
        """The item's place in the cache. What a mirror gave is never taken for the source's own."""
        key = hashlib.sha256(repr((self.server, item.identity or item.url, item.form)).encode()).hexdigest()[:20]
        return downloads_folder() / self.source.value / key / item.file_name

    def read(self, item: Item, reader: Callable[[Path], Result], feedback: Feedback | None = None) -> Result:
        """What `reader` makes of the item's file, which is downloaded unless it is in the cache.

        A file that the reader refuses with an `InputError` does not stay in the cache.
        """
        path = self.path_of(item)
        if self.has(item):
            with contextlib.suppress(InputError):  # damaged on the disk, so it is fetched again
                return reader(path)
        self._download(item, path, feedback or self.feedback.part(0, 0))
        try:
            return reader(path)
        except InputError as error:
            raise self.rejection([item], error) from error

    def rejection(self, items: Sequence[Item], error: InputError) -> Unusable:
        """Drop downloads that could not be read from the cache, and return the refusal to raise."""
        for item in items:
            shutil.rmtree(self.path_of(item).parent, ignore_errors=True)
        problem = tr("The reply is damaged, or its layout has changed: {cause}", cause=error)
        return Unusable(self.explain(items[0].url, problem))

    def explain(self, url: str, problem: str) -> str:
        """A problem with the source's name before it, and the way to download by hand after it."""
        if isinstance(self.source, AtlasSource):
            way = tr("To download by hand, open {url} and give what you save to 'Import a published atlas'.", url=url)
        else:
            way = tr("To download by hand, open {url} and put what you save in a folder of series.", url=url)
        mirror = tr("The server asked was {server}.", server=self.server) if self.server else ""
        return " ".join(filter(None, [f"{self.about.title}: {problem.rstrip('.')}.", mirror, way]))

    def _download(self, item: Item, path: Path, feedback: Feedback) -> None:
        draft = path.parent.with_name(f"{uuid.uuid4().hex}.part")
        try:
            with writing(path):
                draft.parent.mkdir(parents=True, exist_ok=True)
                self._ask_until_answered(item, draft, feedback)
                path.parent.mkdir(exist_ok=True)
                draft.replace(path)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()

    def _ask_until_answered(self, item: Item, draft: Path, feedback: Feedback) -> None:
        for wait_s in (*RETRY_WAITS_S, None):
            asked_wait_s = 0
            try:
                reply = self._follow(item, draft, feedback)
            except NetworkError as error:
                problem = _in_words(error)
            else:
                with draft.open("rb") as file:
                    head = file.read(_HEAD_BYTES)
                if item.says_outside is not None and item.says_outside(head):
                    raise Outside(self.explain(item.url, tr("It has no values for this place.")))
                if reply.status not in _PASSING_STATUSES:
                    self._require_data(item, reply.status, head)
                    return
                problem = tr("The server is busy or out of order (HTTP {status}). Try later.", status=reply.status)
                asked_wait_s = int(reply.retry_after) if re.fullmatch(r"[0-9]{1,9}", reply.retry_after) else 0
            if wait_s is None or asked_wait_s > _LONGEST_WAIT_S:
                raise ServiceError(self.explain(item.url, problem))
            wait_s = max(wait_s, asked_wait_s)
            feedback.info(tr("{problem} Trying again in {seconds:g} s.", problem=problem, seconds=wait_s))
            _wait(wait_s, feedback)

    def _require_data(self, item: Item, status: int, head: bytes) -> None:
        text = head.lstrip(b"\xef\xbb\xbf \t\r\n")
        if status in (404, 410):
            raise Absent(self.explain(item.url, tr("The server has no such file (HTTP {status}).", status=status)))
        if status not in (200, 204):
            problem = tr("The server refused the request (HTTP {status}).", status=status)
        elif not text:
            problem = tr("The server's answer is empty.")
        elif text.startswith(b"<") and not item.is_page:
            problem = web_page_instead()
        else:
            return
        raise Unusable(self.explain(item.url, problem))

    def _follow(self, item: Item, draft: Path, feedback: Feedback) -> Reply:
        """One request and its redirections, which may not leave the source's domain, or the mirror."""
        request = Request(self._at_server(item.url), item.form)
        for _ in range(_MOST_REDIRECTIONS + 1):
            reply = self._send(item, request, draft, feedback)
            if reply.status not in (301, 302, 303, 307, 308):
                return reply
            target = self._redirected(item.url, request.url, reply.location)
            if not target:
                break
            request = Request(target, request.form if reply.status in (307, 308) else None)
        problem = tr(
            "The server sends the request on to {target}, which was not followed.", target=reply.location[:200]
        )
        raise Unusable(self.explain(item.url, problem))

    def _redirected(self, own_url: str, asked_url: str, location: str) -> str:
        """The address to ask next, or '' if it belongs to someone else."""
        try:
            url = urljoin(asked_url, location)
            target, asked = urlsplit(url), urlsplit(asked_url)
        except ValueError:
            return ""
        if not re.fullmatch(r"[!-~]+", location):
            return ""
        if target[:2] == asked[:2]:
            return url
        domain = re.escape(".".join(urlsplit(own_url).netloc.split(".")[-2:]))
        is_own = target.scheme == "https" and re.fullmatch(rf"([a-z0-9-]{{1,63}}\.)*{domain}", target.netloc)
        return self._at_server(url) if is_own else ""

    def _at_server(self, url: str) -> str:
        return self.server + re.sub(r"^https://[^/?#]*", "", url) if self.server else url

    def _send(self, item: Item, request: Request, draft: Path, feedback: Feedback) -> Reply:
        feedback.check()
        if self.about.sends_coordinates:
            _wait(self._last_request_s + POINT_PAUSE_S - time.monotonic(), feedback)
        started_s = time.monotonic()
        with draft.open("wb") as file:

            def receive(block: bytes) -> None:
                size = file.tell() + len(block)
                if size > item.most_bytes:
                    problem = tr("The reply is over {size}, far more than expected.", size=in_bytes(item.most_bytes))
                    raise Unusable(self.explain(item.url, problem))
                if time.monotonic() - started_s > _GRACE_S + size / _LEAST_BYTES_PER_S:
                    raise NetworkError(Fault.SILENT)
                if item.size_bytes:
                    feedback.progress(min(file.tell() / item.size_bytes, 1))
                file.write(block)

            try:
                return self._network(request, receive, feedback)
            finally:
                self._last_request_s = time.monotonic()


def web_page_instead() -> str:
    return tr("The server sent a web page instead of the data. It may be under maintenance, or withhold the file.")


def in_bytes(size: float) -> str:
    """A size for a message.

    >>> in_bytes(32_000), in_bytes(15_400_000), in_bytes(2_500_000_000)
    ('32 kB', '15 MB', '2500 MB')
    """
    return f"{size / 1e6:.0f} MB" if size >= 2e6 else f"{size / 1e3:.0f} kB"


def _in_words(error: NetworkError) -> str:
    if error.fault is Fault.CUT:
        return tr("The connection was cut before the whole reply had arrived.")
    if error.fault is Fault.SILENT:
        return tr("The server did not answer in time.")
    return tr("The server cannot be reached ({cause}). Check the network connection and the proxy.", cause=error)


def _wait(seconds: float, feedback: Feedback) -> None:
    end_s = time.monotonic() + seconds
    while (left_s := end_s - time.monotonic()) > 0:
        feedback.check()
        time.sleep(min(left_s, 0.1))
