"""A server on loopback that plays the public services and their failures.

To try the plugin against it:  python3 tests/support/replay.py [--data FOLDER] [--port 8765] [--fail KIND]
Most of its values are synthetic, though they bear the services' names.
"""

import argparse
import contextlib
import re
import threading
import time
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

WEB_PAGE = b"<!DOCTYPE html><html><body><a href='/home'>Przerwa techniczna</a></body></html>"
FAILURES = ("html", "empty", "layout", "cut", "cut chunks", "dropped", "silent", "busy", "absent", "forbidden")


@dataclass
class Asked:
    path: str
    headers: dict
    time_s: float


class Replay(ThreadingHTTPServer):
    daemon_threads = True

    def __init__(self, replies, port=0):
        super().__init__(("127.0.0.1", port), _Handler)
        self.replies = dict(replies)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests = []
        self.failures = []
        self.date = "2026-02-20"
        self.stopped = threading.Event()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.stopped.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A client that hangs up is no fault."""

    def fail(self, pattern, how, times=10**6):
        """Answer matching addresses with one of FAILURES, with these bytes, or with (status, headers)."""
        self.failures.insert(0, [pattern, how, times])

    def asked(self, pattern=""):
        return [each.path for each in self.requests if re.search(pattern, each.path)]

    def body(self, url, form):
        path = urlsplit(url).path
        if path.endswith("/getFilesList"):
            return self._datastore_list(parse_qs(form).get("path", [""])[0])
        for known, reply in self.replies.items():
            if callable(reply) and path.startswith(known):
                return reply(url)
        reply = self.replies.get(path)
        if reply is None and path.endswith("/"):
            return self._index(path)
        return reply.read_bytes() if isinstance(reply, Path) else reply

    def _entries(self, folder):
        """Names with their sizes, which are None for folders."""
        entries = {}
        for path, reply in self.replies.items():
            if path.startswith(folder) and not callable(reply):
                name, slash, _ = path[len(folder) :].partition("/")
                entries[name + slash] = (
                    None if slash else reply.stat().st_size if isinstance(reply, Path) else len(reply)
                )
        return sorted(entries.items())

    def _index(self, folder):
        """IMGW's is a table with rounded sizes, and DWD's plain text with exact ones."""
        if folder.startswith("/data/"):
            rows = [
                f'<tr><td><a href="{name}">{name}</a></td><td align="right">{self.date} 09:36  </td>'
                f'<td align="right"> {"-" if size is None else f"{size / 1024:.1f}K"}</td><td>&nbsp;</td></tr>'
                for name, size in self._entries(folder)
            ]
        else:
            rows = [
                f'<a href="{name}">{name[:47]}..&gt;</a> 30-Mar-2026 17:36 {size or "-":>19}'
                for name, size in self._entries(folder)
            ]
        top = f'<html><body><h1>Index of {folder}</h1><a href="?C=N;O=D">Name</a><a href="../">Parent Directory</a>'
        return "\n".join([top, *rows, "</body></html>"]).encode() if rows else None

    def _datastore_list(self, folder):
        """Its links lack a slash, as the real ones do."""
        rows = "".join(
            f'<li class="file-item" ><a href="datastore/getfiledown{folder[1:]}/{name}">&nbsp;{name}</a></li>\n'
            for name, _ in self._entries(f"/datastore/getfiledown{folder}/")
        )
        return (f'<ul id="file-list">\n{rows}</ul>' if rows else "<p>Katalog nie istnieje!</p>").encode()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def do_GET(self):
        server = self.server
        form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        server.requests.append(Asked(self.path, dict(self.headers), time.monotonic()))
        how, body = None, server.body(self.path, form)
        for failure in server.failures:
            if failure[2] and re.search(failure[0], self.path):
                how = failure[1]
                failure[2] -= 1
                break
        how = {
            "html": WEB_PAGE,
            "empty": b"",
            "layout": b'{"wersja": 2, "wyniki": []}',
            "busy": (503, {}),
            "absent": (404, {}),
            "forbidden": (403, {}),
        }.get(how if isinstance(how, str) else "", how)
        if isinstance(how, tuple):
            self._answer(how[0], WEB_PAGE, how[1])
        elif isinstance(how, bytes):
            self._answer(200, how)
        elif body is None:
            self._answer(404, WEB_PAGE)
        elif how is None:
            self._answer(200, body)
        else:
            self._break_off(how, body)

    do_POST = do_GET

    def _answer(self, status, body, headers=()):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(headers)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def _break_off(self, how, body):
        self.close_connection = True
        half = body[: len(body) // 2]
        if how == "cut":
            self._answer(200, half, {"Content-Length": len(body)})
        elif how == "cut chunks":
            self.wfile.write(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n" % (len(half), half))
        elif how == "silent":
            self.server.stopped.wait(100)


if __name__ == "__main__":
    import replies

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, help="the folder of real data, whose samples are then replayed")
    parser.add_argument("--port", type=int, default=8765)
    parser.add_argument("--fail", choices=FAILURES, help="fail every request in this way")
    options = parser.parse_args()
    served = replies.recorded_replies(options.data) if options.data else replies.synthetic_replies()
    with Replay(served, options.port) as replay, contextlib.suppress(KeyboardInterrupt):
        if options.fail:
            replay.fail("", options.fail)
        print(f"Serving test replies, not for design, at {replay.url}", flush=True)
        threading.Event().wait()
