"""Describes what programs rely on. Run under a release, it prints that release's interface.json."""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import sys
from pkgutil import resolve_name
from unittest.mock import patch

import django
from django.contrib.admindocs.views import simplify_regex
from django.test import Client
from django.urls import URLResolver, get_resolver

COMMANDS = [
    *("approveaccess", "backup", "check bids", "check members", "check positions", "checkreceipt", "demo"),
    *("drill", "firstmanager", "publickey", "replay", "resetmanager", "restore", "serve", "verify", "worker"),
]
NAMES = [
    "auctions.files:read_bids",
    "auctions.files:read_positions",
    "dmsite.faults:Refused",
    "dmsite.numbers:for_typing",
    "dmsite.numbers:read_typed",
    "dmsite.sheets.columns:Column",
    "dmsite.sheets.columns:Layout",
    "dmsite.sheets.reading:Reading",
    "dmsite.sheets.reading:read",
    "dmsite.sheets.writing:Table",
    "dmsite.sheets.writing:to_csv",
    "dmsite.sheets.writing:to_xlsx",
    "members.files:read_members",
    "waterfall.rules:own_part",
    "waterfall.rules:replay",
]
# A file of each kind, with every column.
FILES = {
    "members.files:read_members": (
        "id,name,fund,wwr_fund,assessment,email,lei,affiliate_group,margin rates,currency\n"
        "ALD,Alder Bank,2000000.50,100,4000000,desk@alder.example,5493001KJTIIGC8Y1R12,Alder,900,USD\n"
    ),
    "auctions.files:read_positions": (
        "contract,description,quantity,currency,group,offset_set,margin,mark,hedge\n"
        "CRUDE-JUN,Crude oil,-801,USD,energy,crude,3000000.01,69.5,yes\n"
    ),
    "auctions.files:read_bids": (
        "lot,size,cash,direction,price,all_or_nothing,account,customer,margin_account,desk,contact,currency\n"
        "1,25,3000000,Receive,,no,customer,Osprey Pensions,M-1,Rates,Ann,USD\n"
        "2,100,,,-500000,yes,house,,,,,USD\n"
    ),
}


def routes(patterns=None, prefix="/"):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + simplify_regex(str(entry.pattern)).removeprefix("/")
        if isinstance(entry, URLResolver):
            yield from routes(entry.url_patterns, route)
        else:
            yield route


def operations():
    """Each of the API's methods and routes, with the query parameters and headers that it takes."""
    paths = Client(SERVER_NAME="localhost").get("/api/v1/openapi.json").json()["paths"]
    return {
        f"{method.upper()} {re.sub(r'{[^}]*}', 'ID', path)}": sorted(
            parameter["name"] for parameter in operation["parameters"] if parameter["in"] != "path"
        )
        for path, methods in paths.items()
        for method, operation in methods.items()
    }


def usage(command):
    """The flags that `dms COMMAND --help` lists, and how many words a call must have."""
    printed = io.StringIO()
    with (
        patch.object(sys, "argv", ["dms", *command.split(), "--help"]),
        contextlib.redirect_stdout(printed),
        contextlib.suppress(SystemExit),
    ):
        resolve_name("dmsite.cli:main")()
    text = printed.getvalue().partition("\n\n")[0]
    assert text.startswith("usage: dms"), printed.getvalue()
    required = re.sub(r"\[[^][]*(\[[^][]*\][^][]*)*\]", "", text).split()[3:]
    return {"flags": sorted(set(re.findall(r"(?<=[ \[])--?[a-z][a-z-]*", text))), "required": len(required)}


def parameters(name):
    """Each as [name, kind, default]. The default is null if it is required, and "..." unless it is plain."""

    def default(value):
        if value is inspect.Parameter.empty:
            return None
        return repr(value) if value is None or type(value) in (bool, int, str) else "..."

    found = inspect.signature(resolve_name(name)).parameters.values()
    return [[each.name, each.kind.name, default(each.default)] for each in found]


def describe():
    classes = {name: found for name in NAMES if dataclasses.is_dataclass(found := resolve_name(name))}
    return {
        "routes": sorted(set(routes())),
        "operations": operations(),
        "commands": {command: usage(command) for command in COMMANDS},
        "parameters": {name: parameters(name) for name in NAMES},
        "attributes": {name: [f.name for f in dataclasses.fields(found)] for name, found in classes.items()},
        "files": {
            name: {"text": text, "rows": resolve_name(name)(text).rows} for name, text in FILES.items()
        },
    }


if __name__ == "__main__":
    django.setup()
    print(json.dumps(describe(), indent=1))
