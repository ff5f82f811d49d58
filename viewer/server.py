"""Serves the page and its run, with a thread for each connection, so that none holds up a tick.

Any other site that is open in the browser can send requests to this port. So the Host must be
ours, against DNS rebinding; an Origin must be the page's own; and orders need the run's token.
New connections are taken at a bounded rate. One that has brought a good order is kept open, so the
operator does not queue behind a flood.
"""

import hmac
import ipaddress
import json
import re
import secrets
import socket
import socketserver
import sys
import threading
from collections.abc import Callable
from contextlib import closing
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any, Self
from urllib.parse import urlsplit

from .live.operator_orders import Conflict
from .page import served_page
from .spool import Spool
from .throttle import LimitedLines, Throttle

LOOPBACK = "127.0.0.1"
_MAX_ORDER_BYTES = 1000
"""The longest body that is read from a POST. A real order is under 200 bytes."""
_MAX_HEADER_BYTES = 16_384
_MAX_CONNECTIONS = 200
"""Far more than any audience needs, and few enough to leave the run its file descriptors."""
_CONNECTION_RATE, _ORDER_RATE = 50, 100
"""The most in a second. A new connection takes up to 2 ms of the interpreter from the tick."""
_CLOSE_TIMEOUT = 3.0
"""Seconds that open pages get to receive the end of the run."""
_HEARTBEAT_PERIOD = 0.25
"""The longest that a page goes without a line, in s. It takes six times that for a lost run."""


class Server(socketserver.ThreadingTCPServer):
    """The HTTP server. It binds at once, or raises OSError, and serves inside a `with` block."""

    daemon_threads = True
    request_queue_size = 128
    allow_reuse_address = sys.platform != "win32"  # There it would let two servers share a port.

    def __init__(
        self, host: str = LOOPBACK, port: int = 0, submit: Callable[[Any], None] | None = None
    ) -> None:
        """`submit` takes an order for a live run, or raises ValueError or Conflict."""
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        super().__init__((host, port), _Handler)
        self.spool, self.submit = Spool(), submit
        self.page = served_page().encode()
        self.token = secrets.token_urlsafe(16)
        self.etag = f'"{secrets.token_hex(8)}"'
        """Tells a page that reconnects whether it has found its own run, or a later one."""
        self._host = host.lower()
        self._address = ipaddress.ip_address(self.socket.getsockname()[0])
        self._connections = threading.BoundedSemaphore(_MAX_CONNECTIONS)
        self._arrivals, self.orders = Throttle(_CONNECTION_RATE), Throttle(_ORDER_RATE)

    @property
    def is_private(self) -> bool:
        """Whether only this computer can reach it."""
        return self._address.is_loopback

    @property
    def url(self) -> str:
        """The link to the page.

        The token is in the fragment, which a browser sends to no server and in no Referer.
        """
        host = socket.gethostname() if self._address.is_unspecified else self._host
        place = f"{f'[{host}]' if ':' in host else host}:{self.server_address[1]}"
        return f"http://{place}/" + (f"#token={self.token}" if self.submit else "")

    def accepts_host(self, host: str) -> bool:
        """Whether a Host header names this server. Any port will do: a tunnel can change it."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            if name in ("localhost", self._host):
                return "@" not in host
            if not self.is_private and name == socket.gethostname().lower():
                return True
            return ipaddress.ip_address(name).is_loopback or not self.is_private
        except ValueError:
            return False

    def verify_request(self, request: Any, client_address: Any) -> bool:
        self._arrivals.wait()
        return self._connections.acquire(blocking=False)

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            super().finish_request(request, client_address)
        finally:
            self._connections.release()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # A browser may close at any moment.
            super().handle_error(request, client_address)

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=(0.1,), daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self.spool.close(_CLOSE_TIMEOUT)
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    """Answers GET / with the page, GET /run with its lines, and POST /control for an order.

    GET /run?from=N leaves out the first N bytes, and sends empty lines while there is no news.
    """

    server: Server  # pyright: ignore[reportIncompatibleVariableOverride]
    timeout = 60
    disable_nagle_algorithm = True

    def setup(self) -> None:
        super().setup()
        self.rfile = self._lines = LimitedLines(self.rfile)

    def handle_one_request(self) -> None:
        self._lines.allowance = _MAX_HEADER_BYTES
        super().handle_one_request()

    def do_GET(self) -> None:
        if not self._is_from_our_page():
            return
        path, _, query = self.path.partition("?")
        if path == "/":
            self._send_headers(HTTPStatus.OK, "text/html")
            self.wfile.write(self.server.page)
        elif path == "/run":
            self._send_lines(query)
        else:
            self._answer(HTTPStatus.NOT_FOUND, "there is no such page")

    def _send_lines(self, query: str) -> None:
        spool, start = self.server.spool, re.fullmatch(r"from=([0-9]{1,15})", query)
        self._send_headers(HTTPStatus.OK, "application/x-ndjson", {"ETag": self.server.etag})
        self.connection.settimeout(None)  # A tab in the background may read nothing for long.
        blocks = spool.read(int(start[1]), _HEARTBEAT_PERIOD) if start else spool.read()
        with closing(blocks):
            for block in blocks:
                self.wfile.write(block)

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        is_short = length.isdecimal() and len(length) < 9 and int(length) <= _MAX_ORDER_BYTES
        order = self.rfile.read(int(length)) if is_short else b""
        if not self._is_from_our_page():
            return
        given = self.headers.get("Authorization", "").encode()
        if self.path != "/control" or self.server.submit is None:
            self._answer(HTTPStatus.NOT_FOUND, "there is nothing to control here")
        elif not hmac.compare_digest(given, f"Bearer {self.server.token}".encode()):
            self._answer(HTTPStatus.FORBIDDEN, "open the whole link that serpenoid printed")
        elif not is_short:
            self._answer(HTTPStatus.BAD_REQUEST, f"an order has at most {_MAX_ORDER_BYTES} bytes")
        else:
            self._pass_on(order, self.server.submit)

    def _pass_on(self, order: bytes, submit: Callable[[Any], None]) -> None:
        try:
            submit(json.loads(order))
        except (ValueError, RecursionError) as error:
            self._answer(HTTPStatus.BAD_REQUEST, str(error))
        except Conflict as error:
            self._answer(HTTPStatus.CONFLICT, str(error))
        else:
            is_kept = self.headers.get("Connection", "").lower() == "keep-alive"
            self._answer(HTTPStatus.OK, "ok", {"Connection": "keep-alive"} if is_kept else {})
            self.server.orders.wait()

    def log_message(self, format: str, *args: Any) -> None:
        """Log nothing, since standard error belongs to the run."""

    def _is_from_our_page(self) -> bool:
        """Check the Host and the Origin, and answer 403 if either is wrong."""
        host, origin = self.headers.get("Host", ""), self.headers.get("Origin")
        if not self.server.accepts_host(host):
            self._answer(HTTPStatus.FORBIDDEN, "this server does not answer to that host name")
        elif origin not in (None, f"http://{host}"):
            self._answer(HTTPStatus.FORBIDDEN, "this server answers only its own page")
        else:
            return True
        return False

    def _answer(self, status: HTTPStatus, text: str, headers: dict[str, str] | None = None) -> None:
        body = text.encode(errors="replace")
        self._send_headers(
            status, "text/plain", {"Content-Length": str(len(body)), **(headers or {})}
        )
        self.wfile.write(body)

    def _send_headers(
        self, status: HTTPStatus, media_type: str, headers: dict[str, str] | None = None
    ) -> None:
        self.send_response(status)
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        self.send_header("Content-Type", f"{media_type}; charset=utf-8")
        self.send_header("Cache-Control", "no-store")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Content-Security-Policy", "frame-ancestors 'none'")
        self.end_headers()
