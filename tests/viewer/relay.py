"""A relay on loopback that can go silent, as Wi-Fi does. benchmarks/connection.py uses it too."""

import socket
import socketserver
import threading
from contextlib import suppress
from select import select
from urllib.parse import urlsplit


class Relay(socketserver.ThreadingTCPServer):
    """Passes connections on to a link's server, inside a `with` block. Its own link is `url`."""

    def __init__(self, url):
        super().__init__(("127.0.0.1", 0), None)
        target = urlsplit(url)
        self.url = target._replace(netloc=f"127.0.0.1:{self.server_address[1]}").geturl()
        self.working = set()
        """The connections that still pass bytes on."""
        self.takes_new = True
        """Whether a new connection works. One that is made meanwhile is silent for good."""
        self._target, self._is_closed = (target.hostname, target.port), False

    def go_silent(self, takes_new=False):
        """Lose all that is sent on the open connections from now on, and close none of them."""
        self.takes_new = takes_new
        self.working.clear()

    def finish_request(self, request, client_address):
        if self.takes_new:
            self.working.add(request)
        with suppress(OSError), socket.create_connection(self._target) as server:
            other_end = {request: server, server: request}
            while request in other_end and not self._is_closed:
                for source in select(list(other_end), [], [], 0.05)[0]:
                    data, is_working = source.recv(1 << 16), request in self.working
                    if data and is_working:
                        other_end[source].sendall(data)
                    elif not data and is_working:
                        other_end.pop(request, None)
                        break
                    elif not data:
                        del other_end[source]
        self.working.discard(request)

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self._is_closed = True
        self.shutdown()
        self.server_close()

    def fill_pool(self, page):
        """Have a page keep as many connections alive as a browser will, beside its stream."""
        orders = """async (token) => {
          const headers = { Authorization: `Bearer ${token}` };
          const order = { method: "POST", headers, body: '{"do": "unbreak", "node": 0}' };
          await Promise.all([...Array(12)].map(async () => (await fetch("control", order)).text()));
        }"""
        for _ in range(50):
            page.evaluate(orders, self.url.partition("#token=")[2])
            if len(self.working) >= 6:
                return
        raise AssertionError(f"the browser keeps only {len(self.working)} connections")
