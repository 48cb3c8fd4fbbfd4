"""What a release stored opens whole, and its open auction carries on. README.md describes the data."""

import csv
import io
import json
import re
import sqlite3
from decimal import Decimal

import psycopg
import pytest

from tests.compatibility.comparing import without_additions, without_wording
from tests.compatibility.installation import installation
from tests.waterfall.pack.helpers import check

pytestmark = pytest.mark.server

# Each table, and a column of it.
APPEND_ONLY = {
    "audit_log": "number",
    "auctions_specification": "id",
    "auctions_submission": "id",
    "members_depositentry": "id",
    "waterfall_award": "id",
    "waterfall_ledgerentry": "id",
    "waterfall_result": "id",
}


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def folder(request, release):
    return release / request.param


@pytest.fixture(scope="module")
def upgraded(folder):
    """Today's server, started on the release's database. Its tests change no figure."""
    with installation(folder) as site:
        site.load_unmigrated()
        site.stack.start()
        yield site


@pytest.fixture(scope="module")
def manager(upgraded):
    return upgraded.sign_in("manager")


def counts(printed):
    return dict(re.findall(r"(Receipts|Released results|Deposits): (\d+)", printed))


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_upgraded_database_verifies_against_the_kept_head_receipt_and_proof(upgraded):
    assert counts(upgraded.verify()) == upgraded.facts["verified"]


@pytest.mark.parametrize("table", APPEND_ONLY)
def test_an_append_only_table_still_refuses_changes_after_migrating(upgraded, table):
    column = APPEND_ONLY[table]
    for statement in (f"UPDATE {table} SET {column} = {column}", f"DELETE FROM {table}"):
        with pytest.raises((sqlite3.IntegrityError, psycopg.IntegrityError), match=f"{table} is append-only"):
            upgraded.stack.sql(statement)


def test_the_kept_tokens_get_the_answers_that_the_release_gave(upgraded):
    for call in map(json.loads, (upgraded.folder / "api.jsonl").read_text().splitlines()):
        answer = upgraded.api(call["who"], call["address"])
        assert without_additions(answer, call["answer"]) == call["answer"], call["address"]


def test_positions_trades_and_charges_download_with_the_released_columns_and_values(upgraded, manager):
    for address, text in upgraded.read("downloads.json").items():
        today = rows(manager.get(address).content.decode("utf-8-sig"))
        assert without_additions(today, rows(text)) == rows(text), address


def test_the_pages_of_every_stored_default_open(upgraded, manager):
    for name, auction in upgraded.facts["auctions"].items():
        default, own = f"/defaults/{auction['default']}/", f"/auctions/{auction['id']}/"
        for address in [default, f"{default}positions/", own, *([] if name == "open" else [f"{own}result/"])]:
            assert "/login/" not in manager.get(address).url
    assert manager.get(upgraded.facts["document"]).content.startswith(b"%PDF")


def test_the_releases_enter_the_ledger_as_they_were_and_the_funds_charged_twice_are_found(upgraded):
    program = (
        "from auctions.models import Default; from waterfall.ledger.standing import default_standing; import json;"
        "print(json.dumps({each.default.pk: {f'{x.payer} {x.resource}': str(x.amount) for x in each.overdrawn}"
        " for each in map(default_standing, Default.objects.all()) if each.needs_correction}))"
    )
    found = json.loads(upgraded.stack.dms("shell", "--no-imports", "-c", program).stdout)
    one, two = (str(upgraded.facts["auctions"][f"overlap {each}"]["default"]) for each in ("one", "two"))
    # The restated default, which is not concluded, took the clearing house's 5m and 7,500,000.01 of C's 20m.
    # Each overlapping default then took the same 5m, and 15m from C.
    assert found == {
        one: {"house initial": "5000000.00", "C fund": "2500000.01"},
        two: {"house initial": "5000000.00", "C fund": "15000000.00"},
    }


def test_the_released_cases_replay_to_the_released_results(upgraded, tmp_path):
    calls = map(json.loads, (upgraded.folder / "api.jsonl").read_text().splitlines())
    answers = {call["address"]: call["answer"] for call in calls if call["who"] == "manager"}
    cases = {
        address: tmp_path / f"{at}.json" for at, address in enumerate(answers) if address.endswith("/case")
    }
    for address, path in cases.items():
        path.write_text(json.dumps(answers[address]))
    replayed = list(map(json.loads, upgraded.stack.dms("replay", *cases.values()).stdout.splitlines()))
    released = [answers[address.replace("/case", "/result")] for address in cases]
    assert without_wording(without_additions(replayed, released)) == without_wording(released)


def test_the_kept_receipt_and_proof_check_offline_and_a_changed_one_does_not(upgraded, tmp_path):
    stack, key = upgraded.stack, upgraded.facts["public_key"]
    assert stack.dms("publickey").stdout.strip() == key
    # They are of two auctions, and one call would expect the proof to be that receipt's.
    for name in ("receipt.json", "proof.json"):
        stack.dms("checkreceipt", upgraded.folder / name, "--key", key)
    (changed := tmp_path / "changed.json").write_text(
        json.dumps(upgraded.read("receipt.json") | {"bids": []})
    )
    stack.dms("checkreceipt", changed, "--key", key, status=1)


def test_a_restated_and_an_overdrawn_default_give_packs_that_check_with_the_kept_key(upgraded, tmp_path):
    stack, facts = upgraded.stack, upgraded.facts

    def ask(default):
        return stack.http("GET", f"/api/v1/defaults/{default}/pack", token=facts["tokens"]["manager"])

    defaults = [facts["auctions"][name]["default"] for name in ("restated", "overlap two")]
    assert {ask(default).status_code for default in defaults} == {202}
    for default in defaults:
        stack.wait_until(lambda default=default: ask(default).status_code != 202, "the pack")
        assert check(tmp_path, ask(default).content, facts["public_key"]) == (0, [])


def test_the_backup_restores_and_its_open_auction_takes_a_bid_closes_and_is_released(folder, tmp_path):
    with installation(folder) as site:
        site.stack.dms("restore", folder / "backup.zip")
        site.stack.start()
        page = f"/auctions/{site.facts['auctions']['open']['id']}"
        api = f"/api/v1{page}"

        # A and B have sealed bids for 50% at −10m and −12m. C replaces its −30m with −11m, and overtakes B.
        bids = {"bids": [{"lot": "1", "size": "50", "price": "-11000000"}]}
        replaces = {"If-Match": site.read("receipt.json")["id"]}
        receipt = site.api("C", f"{api}/submission", "PUT", json=bids, headers=replaces)
        (kept := tmp_path / "receipt.json").write_text(json.dumps(receipt))

        site.serve_at(site.facts["closes_at"])
        site.stack.wait_until(
            lambda: site.stack.sql("SELECT 1 FROM auctions_auction WHERE state = 'closed'"), "the close"
        )
        manager, approver = site.sign_in("manager"), site.sign_in("approver")
        proposal = manager.send(manager.get(f"{page}/desk/propose/"), not_practicable="Nobody answered.")
        approver.send(approver.get(f"{proposal.url}release/"))

        result = site.api("manager", f"{api}/result")
        charged = {
            (payer, resource): Decimal(amount)
            for payer, charges in result["charges"].items()
            for resource, amount in charges.items()
            if Decimal(amount)
        }
        assert (result["loss"], charged) == ("11000000.00", {("defaulter", "margin"): 11_000_000})
        trades = rows(manager.get(f"{page}/statements/1/trades.csv").content.decode("utf-8-sig"))
        assert sorted((row["member_id"], row["contract"], row["quantity"]) for row in trades) == [
            (firm, *half) for firm in "AC" for half in (("LONG-1", "500"), ("SHORT-1", "-150"))
        ]
        before, after = site.facts["verified"], counts(site.verify("--receipt", kept))
        assert [int(after[name]) - int(before[name]) for name in ("Receipts", "Released results")] == [1, 1]
