"""`dms serve`: the web server and, without Redis, the embedded loop."""

import ipaddress
import socket

from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.handlers.wsgi import WSGIHandler
from django.urls import get_resolver

from dmsite.conf import environment, startup
from dmsite.conf.paths import file_errors_refused
from dmsite.errors import Refused, require
from dmsite.gateway.application import Gateway
from dmsite.runtime import embedded, web_server
from dmsite.runtime.supervisor import supervise
from dmsite.web import metrics

HOST = "127.0.0.1"
PORT = 8000


def listen(port: int = PORT, host: str = HOST) -> socket.socket:
    """Take the port (any free one for 0), and point links at it unless DMS_URL is set."""
    require(0 <= port <= 65535, "A port is a number from 1 to 65535.", "--port")
    try:
        family, _, _, _, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        require(
            not settings.DEBUG or ipaddress.ip_address(address[0]).is_loopback,
            "Debug pages show secrets, so they are served to this host alone. Leave out --host, or unset this.",
            "DMS_DEBUG",
        )
        listener = socket.create_server(address[:2], family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or "Not a host name").partition(" (")[0]
        raise Refused(
            f"Cannot serve on port {port} of {host}: {cause}. Choose another --port or --host."
        ) from None
    if not environment.get_str("DMS_URL"):
        settings.SITE_URL = _listener_url(listener)
        settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, host, environment.host_of(settings.SITE_URL)]
    return listener


def serve(listener: socket.socket) -> None:
    """Migrate, then serve until stopped.

    This forks, and a library's threads do not survive a fork: draw no chart or PDF in this process first.
    """
    startup.prepare_database()
    record_address(listener)
    metrics.reset()
    # Everything is imported once, here, so that each process starts at once and they share the memory.
    application = Gateway(WSGIHandler())
    get_resolver().check()
    parts = {} if settings.REDIS_URL else embedded.queue_processes()
    print(*_startup_messages(_listener_url(listener)), sep="\n")
    supervise({"web": lambda: web_server.GunicornServer(listener, application).run(), **parts})


def record_address(listener: socket.socket) -> None:
    """Other commands put this address in the links that they make."""
    with file_errors_refused(record := settings.HOME / environment.ADDRESS_FILE):
        record.write_text(_listener_url(listener))


def _listener_url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = socket.gethostname()
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"


def _startup_messages(address: str) -> list[str]:
    lines = [
        f"Serving at {address}/" + ("" if address == settings.SITE_URL else f" for {settings.SITE_URL}/")
    ]
    if settings.REDIS_URL:
        lines.append("REDIS_URL is set, so auctions open and close only while `dms worker` runs.")
    if not get_user_model().objects.filter(drill=None).exists():
        lines.append("Nobody can sign in yet. Create the first manager in another terminal:")
        lines.append('  dms firstmanager --email you@example.com --name "Your Name"')
    return lines
