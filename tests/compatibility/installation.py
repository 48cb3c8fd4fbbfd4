"""A release's stored files under today's code, reached through commands and HTTP alone."""

import json
import shutil
import sys
import zipfile
from contextlib import ExitStack, contextmanager
from urllib.parse import urljoin

import pytest

from tests.auctions.portal_client import form_action, form_fields
from tests.members.helpers import totp_code
from tests.stack.harness import Stack
from tests.stack.postgres import Database
from tests.stack.processes import TIMEOUT_SECONDS


class Installation:
    """It starts with the release's keys and an empty database."""

    def __init__(self, stack, folder):
        self.stack, self.folder = stack, folder
        self.facts = self.read("facts.json")
        self.server = stack.server
        shutil.copytree(folder.parent / "keys", stack.home / "keys")

    def read(self, name):
        return json.loads((self.folder / name).read_text())

    def load_unmigrated(self):
        """Puts the database in place as the release left it, without `dms restore`."""
        with zipfile.ZipFile(self.folder / "backup.zip") as backup:
            dump = backup.extract("database", self.stack.folder)
        if database := self.stack.database:
            self.stack.run("pg_restore", "--no-owner", "--no-privileges", "-1", "-d", database.url, dump)
        else:
            shutil.move(dump, self.stack.home / "dms.sqlite3")

    def verify(self, *more):
        kept = ["--receipt", self.folder / "receipt.json", "--receipt", self.folder / "proof.json"]
        return self.stack.dms("verify", "--head", self.facts["head"], *kept, *more).stdout

    def serve_at(self, moment):
        self.server.stop()
        # Otherwise the years that are skipped would count as an outage, and hold the close.
        for table in ("auctions_intakeincident", "auctions_webprocess"):
            self.stack.sql(f"DELETE FROM {table}")
        self.stack.program = [sys.executable, "-m", "tests.compatibility.dms_at", moment]
        self.server = self.stack.part("serve", "--port", self.stack.port, ready=self.stack.url).start()

    def api(self, who, address, method="GET", **options):
        answer = self.stack.http(method, address, token=self.facts["tokens"][who], **options)
        assert answer.status_code == 200, (address, answer.text)
        return answer.json()

    def sign_in(self, who):
        person = Person(self.stack)
        page = person.send(
            person.get("/accounts/login/"), login=self.facts[who], password=self.facts["password"]
        )
        if key := self.facts.get(f"{who}_totp_key"):
            assert page.url.endswith("/second-factor/")
            # The page's last form is for a passkey.
            fields = {"csrfmiddlewaretoken": person.session.cookies["csrftoken"], "code": totp_code(key)}
            page = person.session.post(page.url, fields, timeout=TIMEOUT_SECONDS)
        assert "/login/" not in page.url, page.text
        return person


class Person:
    def __init__(self, stack):
        self.site, self.session = stack.url, stack.browser()

    def get(self, address):
        page = self.session.get(urljoin(self.site, address), timeout=TIMEOUT_SECONDS)
        assert page.status_code == 200, (address, page.text)
        return page

    def send(self, page, **typed):
        """Sends the page's last form as it came, with these entries."""
        address = page.url if "login" in typed else urljoin(page.url, form_action(page))
        answer = self.session.post(address, form_fields(page) | typed, timeout=TIMEOUT_SECONDS)
        assert (answer.status_code, bool(answer.history)) == (200, True), answer.text
        return answer


@contextmanager
def installation(folder):
    with ExitStack() as cleanup:
        database = None
        if folder.name == "postgresql":
            if not shutil.which("pg_restore"):
                pytest.skip("pg_restore is not on PATH")
            database = Database()
            cleanup.callback(database.remove)
        url = database.url if database else ""
        stack = cleanup.enter_context(Stack(DATABASE_URL=url, DMS_REQUIRE_MFA="no", DMS_WEB_WORKERS=1))
        stack.database = database
        yield Installation(stack, folder)
