"""Reads a PostgreSQL address, which may name several hosts as libpq's does: `//one:5432,two:5433/name`."""

import re
from typing import Any
from urllib.parse import unquote

import environ

from dmsite.errors import require

_EXAMPLE = "postgresql://user:password@host:5432/name"
_ADDRESS = re.compile(r"(postgres(?:ql)?://(?:[^/?#]*@)?)([^/?#]*)(.*)", re.IGNORECASE | re.DOTALL)
_HOST = re.compile(r"(?:\[([^\]]+)\]|([^:\[\]]*))(?::([0-9]{0,5}))?")


def read_database_address(address: str) -> dict[str, Any]:
    """Django's settings for it. No message repeats the address, because it may hold a password."""
    parts = _ADDRESS.fullmatch(address)
    places = [_HOST.fullmatch(each) for each in parts[2].split(",")] if parts else []
    hosts = [(unquote(each[1] or each[2]), each[3] or "") for each in places if each]
    is_sound = len(hosts) == len(places) and all(0 < int(port or 1) < 65536 for _, port in hosts)
    is_sound = is_sound and (len(hosts) == 1 or all(host for host, _ in hosts))
    require(parts and is_sound, f"This must be an address such as {_EXAMPLE}.", "DATABASE_URL")
    assert parts
    # django-environ drops the place of a host that has no port, so it is given none of them.
    config: dict[str, Any] = environ.Env.db_url_config(f"{parts[1]}{parts[3]}") if parts[3] else {}
    require(config.get("NAME"), f"This must end with the database's name, as in {_EXAMPLE}.", "DATABASE_URL")
    names, ports = zip(*hosts, strict=True)
    config["HOST"] = ",".join(names) or config["HOST"]
    config["PORT"] = ",".join(ports) if any(ports) else ""
    options = config.setdefault("OPTIONS", {})
    if any("," in str(each) for each in (config["HOST"], options.get("host"), options.get("hostaddr"))):
        # Pass over a standby, and give up on a vanished host before the pool gives up on them all.
        config["OPTIONS"] = {"target_session_attrs": "read-write", "connect_timeout": 2} | options
    return config
