"""Runs the site behind waitress, with the thread that sends marks to an LTI platform."""

import logging
import signal
import socket
import threading
from urllib.parse import urlsplit

import waitress

from exopt.core.errors import InputError
from exopt.web.app import create_app
from exopt.web.limits import MAX_REQUEST_BYTES
from exopt.web.lti.passback import keep_sending
from exopt.web.site import Site

_THREADS = 6
_CONNECTIONS = 900  # under the 1,024 open files that a process is usually allowed


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = str(error.strerror).split(" (")[0].lower()
        raise InputError(
            f"cannot listen on {host}:{port}: {cause}; change --host or --port"
        ) from None


def run(site: Site, listener: socket.socket, proxy: str | None) -> None:
    """Serves until interrupted or terminated."""
    trust = {"trusted_proxy": proxy, "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}
    server = waitress.create_server(
        create_app(site),
        sockets=[listener],
        threads=_THREADS,
        connection_limit=_CONNECTIONS,
        asyncore_use_poll=True,
        channel_timeout=30,
        # Above the application's own limit, whose refusal is in French.
        max_request_body_size=2 * MAX_REQUEST_BYTES,
        url_prefix=urlsplit(site.url or "").path,
        ident="exopt",
        **(trust if proxy else {}),
    )
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a queue at a deadline is normal
    stop = threading.Event()
    if site.tool:
        threading.Thread(target=keep_sending, args=(site, stop), daemon=True).start()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        server.run()
    finally:
        stop.set()
