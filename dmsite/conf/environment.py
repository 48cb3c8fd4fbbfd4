"""Reads the environment for the settings, and refuses a bad value by its variable's name."""

import os
import re
import zoneinfo
from email.utils import parseaddr
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, parse_qsl, unquote, urlsplit

from dmsite import mail_addresses
from dmsite.conf.database_address import read_database_address
from dmsite.conf.paths import create_private_file
from dmsite.errors import require
from dmsite.money import MINOR_PLACES

ADDRESS_FILE = "address"
_SMTP_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465, "smtps": 465}
_SESSION_SETTINGS = {
    # The code takes a lock and then reads, so each statement must see what was committed before it.
    "default_transaction_isolation": r"read\ committed",
    # A frozen process may wait this long for a lock, and then hold it this long: under 30 s together.
    "lock_timeout": "12s",
    "idle_in_transaction_session_timeout": "15s",
    # The server's side of the keepalives below. Its usual wait for a vanished host is two hours.
    "tcp_keepalives_idle": "10",
    "tcp_keepalives_interval": "5",
    "tcp_keepalives_count": "3",
    "tcp_user_timeout": "25s",
}
_REDIS_CHOICES = {"ssl_cert_reqs": ("required", "optional", "none"), "ssl_check_hostname": ("true", "True")}
_REDIS_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_LOG_LEVELS = ("INFO", "WARNING", "ERROR")


def get_str(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def _get_url(name: str, schemes: tuple[str, ...], example: str) -> SplitResult:
    try:
        parts = urlsplit(get_str(name))
        sound = parts.scheme in schemes and parts.port != 0 and bool(parts.hostname)
    except ValueError:
        sound = False
    # The value is not repeated, because it may hold a password.
    require(sound, f"This must be an address such as {example}.", name)
    return parts


def currency() -> str:
    code = get_str("DMS_CURRENCY", "USD").upper()
    require(code in MINOR_PLACES, f"{code!r} is not a currency code such as USD or EUR.", "DMS_CURRENCY")
    return code


def time_zone() -> str:
    name = get_str("DMS_TIME_ZONE", "UTC")
    known = name == "UTC" or name in zoneinfo.available_timezones()
    require(known, f"{name!r} is not a time zone such as Europe/London.", "DMS_TIME_ZONE")
    return name


def debug() -> bool:
    """Debug pages show a request's variables, sealed bids and keys among them, to whoever made it."""
    is_on = get_bool("DMS_DEBUG", default=False)
    for name in ("DMS_URL", "REDIS_URL"):
        message = f"Debug pages show secrets, so they are for development alone. Unset this or {name}."
        require(not (is_on and get_str(name)), message, "DMS_DEBUG")
    return is_on


def log_level() -> str:
    level = get_str("DMS_LOG_LEVEL", "WARNING").upper()
    require(level in _LOG_LEVELS, f"This must be one of {', '.join(_LOG_LEVELS)}.", "DMS_LOG_LEVEL")
    return level


def web_workers() -> int:
    return get_int("DMS_WEB_WORKERS", default=min(max(os.cpu_count() or 1, 2), 4), least=1, most=64)


def site_url(home: Path) -> str:
    """DMS_URL, or else the address at which this home was last served."""
    if not get_str("DMS_URL"):
        served = home / ADDRESS_FILE
        return (served.read_text() if served.exists() else "") or "http://127.0.0.1:8000"
    parts = _get_url("DMS_URL", ("http", "https"), "https://dms.example.com")
    bare = not (parts.path.strip("/") or parts.query or parts.fragment or parts.username)
    require(bare, "Give the scheme and host alone, such as https://dms.example.com.", "DMS_URL")
    usual_port = ":443" if parts.scheme == "https" else ":80"
    return f"{parts.scheme}://{parts.netloc.lower().removesuffix(usual_port)}"


def host_of(url: str) -> str:
    host = urlsplit(url).hostname or ""
    return f"[{host}]" if ":" in host else host


def redis_url() -> str:
    if get_str("REDIS_URL"):
        parts = _get_url("REDIS_URL", ("redis", "rediss"), "redis://127.0.0.1:6379/0")
        number = parts.path.strip("/") or "0"
        require(number.isdecimal(), "The part after the host must be a database number.", "REDIS_URL")
        for name, value in parse_qsl(parts.query, keep_blank_values=True):
            _check_redis_option(name, value, has_tls=parts.scheme == "rediss")
    return get_str("REDIS_URL")


def _check_redis_option(name: str, value: str, *, has_tls: bool) -> None:
    """Celery fails on any other option, and only once the worker is running."""
    known = [*_REDIS_CHOICES, *_REDIS_FILES]
    message = f"Leave out the options after the ?. Only a rediss:// address takes any: {', '.join(known)}."
    require(has_tls and name in known, message, "REDIS_URL")
    if choices := _REDIS_CHOICES.get(name):
        require(value in choices, f"{name} must be one of {', '.join(choices)}.", "REDIS_URL")
    else:
        require(os.access(value, os.R_OK), f"{name} must name a file that can be read.", "REDIS_URL")


def database(home: Path) -> dict[str, Any]:
    if not get_str("DATABASE_URL"):
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": create_private_file(home / "dms.sqlite3"),
            # SQLite has no row locks, so every transaction takes the write lock as it starts.
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            },
        }
    config = read_database_address(get_str("DATABASE_URL"))
    # Without these, a database host that vanishes would hold its connections for many minutes.
    patience = {"connect_timeout": 5, "keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3}
    config["OPTIONS"] = patience | {"tcp_user_timeout": 25_000} | config.get("OPTIONS", {})
    # The address's own options come last, so they win.
    ours = " ".join(f"-c {name}={value}" for name, value in _SESSION_SETTINGS.items())
    config["OPTIONS"]["options"] = f"{ours} {config['OPTIONS'].get('options', '')}".strip()
    return config


def mail_server() -> dict[str, Any]:
    """The arguments of Django's SMTP backend; none if the clearing house sends no mail."""
    if not get_str("EMAIL_URL"):
        return {}
    parts = _get_url("EMAIL_URL", tuple(_SMTP_PORTS), "smtp+tls://user:password@mail.example.com:587")
    return {
        "host": parts.hostname,
        "port": parts.port or _SMTP_PORTS[parts.scheme],
        "username": unquote(parts.username or ""),
        "password": unquote(parts.password or ""),
        "use_tls": parts.scheme == "smtp+tls",
        "use_ssl": parts.scheme in ("smtp+ssl", "smtps"),
    }


def mail_sender(site: str) -> str:
    given = get_str("DMS_MAIL_FROM", f"dms@{host_of(site) if get_str('DMS_URL') else 'localhost'}")
    address = parseaddr(given)[1]
    try:
        # The default is not checked, since a site's host may be a numeric address.
        plain = mail_addresses.to_ascii(address) if get_str("DMS_MAIL_FROM") else address
    except ValueError:
        plain = ""
    require(
        plain and given.isprintable(),
        "This must be a mail address such as auctions@example.com.",
        "DMS_MAIL_FROM",
    )
    return given.replace(address, plain)


def get_bool(name: str, *, default: bool) -> bool:
    words = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
    given = get_str(name, str(default)).lower()
    require(given in words, "This must be yes or no.", name)
    return words[given]


def get_int(name: str, *, default: int, least: int, most: int) -> int:
    given = get_str(name, str(default))
    require(given.isdecimal() and least <= int(given) <= most, f"This must be from {least} to {most}.", name)
    return int(given)


def oidc_apps() -> list[dict[str, Any]]:
    """allauth's settings for the clearing house's OpenID Connect provider; none if it has none."""
    if not get_str("DMS_OIDC_URL"):
        return []
    issuer = _get_url("DMS_OIDC_URL", ("http", "https"), "https://login.example.com")
    is_safe = issuer.scheme == "https" or issuer.hostname in ("127.0.0.1", "localhost", "::1")
    require(is_safe, "A provider on another host must be reached by https.", "DMS_OIDC_URL")
    require(get_str("DMS_OIDC_CLIENT_ID"), "Single sign-on needs this too.", "DMS_OIDC_CLIENT_ID")
    app = {
        "provider_id": "sso",
        "name": get_str("DMS_OIDC_NAME", "single sign-on"),
        "client_id": get_str("DMS_OIDC_CLIENT_ID"),
        "secret": get_str("DMS_OIDC_SECRET"),
    }
    # The provider is to ask every time, so that its word counts as a fresh sign-in.
    # With `max_age` it must also say when it asked. Some take 0 for no limit.
    options = {
        "oauth_pkce_enabled": True,
        "auth_params": {"prompt": "login", "max_age": "60"},
        "tenant": get_str("DMS_OIDC_TENANT").lower(),
    }
    is_id = re.fullmatch(r"([0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})?", str(options["tenant"]))
    require(is_id, "This must be the directory (tenant) ID, which is a UUID.", "DMS_OIDC_TENANT")
    return [app | {"settings": options | {"server_url": get_str("DMS_OIDC_URL").rstrip("/")}}]
