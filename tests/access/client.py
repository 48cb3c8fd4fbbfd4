"""One request to one row's address, with the queries that it took."""

import io
import re
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from uuid import UUID

from django.db import connection, transaction
from django.http import HttpResponse
from django.urls import NoReverseMatch, reverse

from auctions.models import Default
from tests.auctions.console_client import REASONS
from tests.auctions.factories import bid

_WRITE = re.compile(r'(?:INSERT(?: OR \w+)? INTO|UPDATE|DELETE FROM) "(\w+)"')
# These depend on when the last request came, and not on the page.
_HOUSEKEEPING = re.compile(r'SAVEPOINT|"django_session"')
_POST_DATA = REASONS | {"pasted": "lot,size,price\n1,50,0"}
_AUCTIONS_TABLES = re.compile(r'"(auctions_|waterfall_|audit_log)')
_UNREAD_IN_MENU = 'SELECT COUNT(*) AS "__count" FROM "auctions_notice"'


@dataclass
class RecordedResponse:
    response: HttpResponse
    body: bytes
    queries: list

    @property
    def status(self):
        return self.response.status_code

    @property
    def redirect_url(self):
        return self.response.get("Location", "")

    @property
    def written(self):
        return {found[1] for sql in self.queries if (found := _WRITE.match(sql))}

    @property
    def queried_auctions(self):
        return any(
            _AUCTIONS_TABLES.search(sql)
            and not (sql.startswith(_UNREAD_IN_MENU) and '"read_at" IS NULL' in sql)
            for sql in self.queries
        )

    @cached_property
    def text(self):
        """A PDF gives nothing: tests/reports reads those."""
        if self.body.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(self.body)) as workbook:
                return " ".join(workbook.read(name).decode() for name in workbook.namelist())
        return "" if self.body.startswith(b"%PDF") else self.body.decode()


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def url_for(row, ids):
    """An id that does not exist yet is made up."""
    if row.path:
        return row.path
    for absent in (999_999, UUID(int=0)):
        given = [key[1:] if key[0] == "=" else ids.get(key, absent) for key in row.keys]
        try:
            return reverse(row.name, args=[getattr(each, "pk", each) for each in given]) + row.query
        except NoReverseMatch:
            continue
    raise AssertionError(f"{row} has no address")


def request_as(scene, who, row, method="GET", ids=None, typed=_POST_DATA):
    """Whatever a POST or a PUT changes is put back."""
    if row.drill:
        with rolled_back():
            Default.objects.update(is_drill=True)
            return _send_request(scene, who, row, method, ids, typed)
    if method == "GET":
        return _send_request(scene, who, row, method, ids, typed)
    cookies = scene.browsers[who].cookies
    session = {name: cookie.value for name, cookie in cookies.items()}
    with rolled_back():
        answer = _send_request(scene, who, row, method, ids, typed)
    cookies.clear()
    cookies.load(session)
    return answer


def _send_request(scene, who, row, method, ids, typed):
    browser, address, queries = scene.browsers[who], url_for(row, ids or scene.ids), []
    headers = (
        {"Authorization": f"Bearer {scene.tokens[who]}"} if row.kind == "api" and who != "nobody" else {}
    )

    def note(execute, sql, *more):
        if not _HOUSEKEEPING.search(sql):
            queries.append(sql)
        return execute(sql, *more)

    browser.raise_request_exception = False
    with connection.execute_wrapper(note):
        if row.method:
            response = browser.generic(row.method, address, headers=headers)
        elif method == "PUT":
            response = browser.put(address, {"bids": [bid(1, 50, 0)]}, "application/json", headers=headers)
        elif method == "POST":
            response = browser.post(address, typed, headers=headers)
        else:
            response = browser.get(address, headers=headers)
        return RecordedResponse(response, response.getvalue(), queries)
