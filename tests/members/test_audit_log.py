import csv
import hashlib
import json
from datetime import UTC, datetime

import pytest

from dmsite.db import clock
from dmsite.records import audit
from tests.members import factories
from tests.members.helpers import page_text


@pytest.fixture(autouse=True)
def _entries(manager, bank, settings):
    settings.TIME_ZONE = "Asia/Singapore"
    late = datetime(2030, 1, 1, 15, 59, tzinfo=UTC)
    clock.move_to(late)
    audit.record("firm.left", bank, by="Ann", reason="<b>Gone</b>", until=late)
    clock.move_to(datetime(2030, 1, 1, 16, 0, tzinfo=UTC))
    audit.record("token.made", manager, by="Bo")


def test_an_entry_reads_plainly_under_the_head(console):
    page = page_text(console.get("/audit/"))
    assert "+08 Ann Firm left Alder Bank Reason <b>Gone</b> · Until 1 Jan 2030 23:59 +08" in page
    assert f"is entry 2, with the hash {audit.current_head().hash}" in page


def test_a_change_reads_from_old_to_new_with_amounts_grouped(console, bank):
    audit.record("firm.changed", bank, by="Ann", id="12345", fund="45500000.5", before={"fund": "20000000"})
    assert "Fund 20,000,000 → 45,500,000.5 · Id 12345" in page_text(console.get("/audit/"))


@pytest.mark.parametrize(
    ("query", "numbers"),
    [
        ("", [2, 1]),
        ("action=firm.left", [1]),
        ("actor=bo", [2]),
        ("subject=alder", [1]),
        ("subject=user", [2]),
        ("until=2030-01-01", [1]),
        ("since=2030-01-02", [2]),
        ("actor=bo&until=2030-01-01", []),
    ],
)
def test_the_page_and_its_export_filter_alike(console, query, numbers):
    assert [line.entry.number for line in console.get(f"/audit/?{query}").context["lines"]] == numbers
    assert len(console.get(f"/audit/log.csv?{query}").text.splitlines()) == 1 + len(numbers)


@pytest.mark.parametrize("query", ["since=soon", "until=9999-12-31", "actor=%00", "action=none"])
def test_a_bad_filter_is_pointed_out(console, query):
    assert console.get(f"/audit/log.xlsx?{query}").status_code == 422


def test_the_chain_can_be_checked_from_the_export(console):
    previous = "0" * 64
    for number, *fields, stated in list(csv.reader(console.get("/audit/log.csv").text.splitlines()))[1:]:
        text = json.dumps([previous, int(number), *fields], separators=(",", ":"))
        previous = hashlib.sha256(text.encode()).hexdigest()
        assert previous == stated
    assert previous == audit.current_head().hash


@pytest.mark.parametrize(("role", "status"), [("auditor", 200), ("committee", 403)])
def test_an_auditor_reads_it_and_the_committee_does_not(client, role, status):
    assert factories.sign_in(client, factories.person(role)).get("/audit/log.xlsx").status_code == status
