"""The committee and the firms never learn of the defaulter's customer accounts, on any page or in any file."""

import html
import io
import re
import zipfile
from urllib.parse import urljoin, urlsplit

import pytest
from django.test import Client

from auctions.models import Notice
from tests.auctions.account_factories import CUSTOMER_SECRETS, AccountsHouse
from tests.auctions.console_client import url_for
from tests.members.factories import sign_in
from tests.waterfall.reports.helpers import pdf_pages
from tests.waterfall.statements.helpers import record
from waterfall.verification.verify import verify

pytestmark = pytest.mark.django_db

SECRETS = re.compile("|".join([*CUSTOMER_SECRETS, r"customer-\d+"]))


def text_of(content):
    if content.startswith(b"%PDF"):
        return " ".join(pdf_pages(content))
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return " ".join(text_of(archive.read(name)) for name in archive.namelist())
    return content.decode(errors="replace")


def everything_reached_from(person, *addresses):
    """Address to text, following every link within the site. Of those that differ only in a query, one."""
    client, texts, waiting = sign_in(Client(), person), {}, list(addresses)
    while waiting:
        address = waiting.pop()
        path = urlsplit(address).path
        if path in texts or not re.match("/(auctions|defaults|statements|charges|ledger)/", address):
            continue
        response = client.get(address, follow=True)
        texts[path] = text_of(response.getvalue()) if response.status_code == 200 else ""
        links = re.findall(r'(?:href|hx-get)="([^"]+)"', texts[path])
        waiting += [urljoin(address, html.unescape(link)) for link in links]
    return {path: text for path, text in texts.items() if text}


def test_no_page_or_file_names_a_customer_account_even_once_the_default_is_concluded():
    """Osprey has a shortfall and Kestrel a surplus, and each has a cost in a statement."""
    house = AccountsHouse(other_losses=40_000_000).mix().open().usual_bids().close()
    house.release()
    record(house, 3, "Fees", account=house.osprey)
    record(house, 1, "Fees", account=house.kestrel)
    house.state()
    house.conclude()
    record(house, -2, account=house.osprey)
    house.state()
    auction, default = url_for("auction", house.auction), url_for("default", house.default)

    advisers = everything_reached_from(house.committee, auction, default, url_for("whole_ledger"))
    firms = everything_reached_from(house.traders["A"], auction, url_for("own_account"))
    notices = " ".join(Notice.objects.values_list("body", flat=True))
    for texts in (advisers, firms, {"notices": notices}):
        assert {path: found[0] for path, text in texts.items() if (found := SECRETS.search(text))} == {}
    assert {"report.pdf", "report.xlsx", "case.json", "result.json"} <= {
        each.split("/")[-1] for each in advisers
    }
    assert sum(bool(re.search(r"^/defaults/\d+/statements/\d+/$", each)) for each in advisers) == 2
    assert sum(each.endswith("/statement.pdf") for each in firms) == 3
    assert SECRETS.search(sign_in(Client(), house.manager).get(url_for("accounts", house.default)).text)
    verify()
