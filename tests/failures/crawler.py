"""Every address of the product's, about one auction, whether or not any page links to it."""

import re
from itertools import product
from uuid import UUID

from django.urls import get_resolver

from tests.failures.leak_search import find_secrets
from tests.stack.processes import TIMEOUT_SECONDS

_PARAMETER = re.compile(r"<(?:(\w+):)?(\w+)>")


def _routes(patterns, prefix="/"):
    for each in patterns:
        route = prefix + str(each.pattern)
        yield from _routes(each.url_patterns, route) if hasattr(each, "url_patterns") else [route]


def addresses_by_route(scene):
    def column(table, name="id"):
        return [value for (value,) in scene.rows(table, name)]

    def of_parties(table):
        rows = scene.rows(f"{table} AS t JOIN auctions_party AS p ON p.id = t.party_id", "t.id")
        return [UUID(str(value)) for (value,) in rows]

    values = {
        "auction_id": [scene.id],
        "default_id": [scene.default],
        "lot_id": column("auctions_lot"),
        "party_id": column("auctions_party"),
        "pk": column("auctions_party", "firm_id")[:1],
        "notice_id": column("auctions_notice"),
        "proposal_id": [UUID(str(value)) for value in column("waterfall_proposal")],
        "award_id": [
            row[0] for row in scene.site.sql("SELECT id FROM waterfall_award ORDER BY id DESC LIMIT 2")
        ],
        "submission_id": of_parties("auctions_submission"),
        "entry_id": of_parties("auctions_manualentry"),
        "extension": ["csv", "xlsx", "pdf"],
        "key": ["desk", "statement-1"],
        "subject": ["lot", "waterfall", "payers", "fills", "options"],
    }
    codes = sorted(column("auctions_party", "code"))[:2]
    questions = [f"?{query}" for code in codes for query in (f"bid={code}-1", f"party={code}")]
    for route in _routes(get_resolver().url_patterns):
        # The account's pages know nothing of auctions, and a pattern only catches unknown addresses.
        if not route.startswith("/accounts/") and "^" not in route:
            parameters = _PARAMETER.findall(route)
            choices = [
                values.get(name) or [UUID(int=1) if kind == "uuid" else 1] for kind, name in parameters
            ]
            filled = (_PARAMETER.sub("{}", route).format(*chosen) for chosen in product(*choices))
            yield [each + query for each in filled for query in (questions if "/why/" in route else [""])]


def crawl(scene, person, secrets, only=""):
    """Each address at which this person can read any of the secrets, and which. `only` is part of the address."""
    browser, seen = scene.browser(person), {}
    browser.headers["Authorization"] = f"Bearer {scene.people[person]['token']}"
    for addresses in addresses_by_route(scene):
        for address in (each for each in addresses if only in each):
            answer = browser.get(scene.site.url + address, allow_redirects=False, timeout=TIMEOUT_SECONDS)
            assert answer.status_code < 500, address
            assert not re.search("/login/|/undertaking/", answer.headers.get("Location", "")), address
            if names := find_secrets(answer.content, secrets) | find_secrets(answer.headers, secrets):
                seen[address] = names
            if answer.status_code == 405 or b"This is not for your role" in answer.content:
                break
    return seen
