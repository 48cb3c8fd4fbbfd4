"""`dms checkpack` on one real pack, changed in every way."""

import json
import os
import random
import subprocess
import sys
from zipfile import ZIP_BZIP2

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.db import transaction

from auctions.attachments.actions import attach_file
from auctions.bidding.actions import mistakes
from dmsite.db import clock
from dmsite.records import canonical, keys
from tests.auctions.factories import House, M, bid
from tests.waterfall.pack.helpers import check, made, signed_again, unzipped, zipped
from waterfall.pack.checking import archive, evidence

pytestmark = pytest.mark.django_db
CASE, RESULT = "auction-1/case-1.json", "auction-1/result-1.json"


@pytest.fixture(scope="module")
def pack(django_db_setup, django_db_blocker):
    """A replaces a bid, C corrects a mistake, and a statement and the conclusion follow."""
    with django_db_blocker.unblock(), clock.movable(), transaction.atomic():
        house = House(other_losses=40 * M)
        attach_file(house.lot(), by=house.manager, name="Trades é.xml", content=b"<FpML/>")
        house.open().submit("A", bid(1, 50, -7_654_321))
        house.usual_bids().close()
        meant = {"size": "50", "price": "-20000000"}
        mistake = mistakes.report_mistake(
            house.party("C"), by=house.traders["C"], bid_number=1, explanation="A slip", correction=meant
        )
        mistakes.answer_mistake(mistake, by=house.manager, granted=True, corrected=True, reason="Plain")
        house.release()
        house.add_cost(M).state()
        content = made(house.conclude(), "pack", "zip")
        transaction.set_rollback(True)
    return content


@pytest.fixture
def files(pack):
    return unzipped(pack)


def test_it_checks_with_no_home_database_or_django(pack, tmp_path):
    (tmp_path / "pack.zip").write_bytes(pack)
    program = "import sys; sys.modules['django'] = None; from dmsite.cli import main; main()"
    command = [sys.executable, "-c", program, "checkpack", "pack.zip", "--key", keys.public_key()]
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), "DMS_HOME": str(tmp_path / "home")}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("Good.")
    assert [each.name for each in tmp_path.iterdir()] == ["pack.zip"]


def test_it_holds_the_whole_record_but_no_bid_that_was_replaced(files):
    expected = """README.txt default-report.pdf default-report.xlsx ledger.json audit-log.jsonl closing-statement.pdf
        statements/statement-1.pdf statements/statement-1-charges.csv auction-1/waterfall-report-1.pdf
        auction-1/specifications/version-1.json auction-1/specifications/specifications-1.pdf"""
    assert {*expected.split(), CASE, RESULT} <= files.keys()
    assert [content for name, content in files.items() if name.endswith("/Trades é.xml")] == [b"<FpML/>"]
    assert sum(name.startswith("auction-1/receipts/") for name in files) == 3
    assert json.loads(files["auction-1/other-receipts.jsonl"])["party"] == "A"
    assert not [name for name, content in files.items() if b"7654321" in content]
    (default,) = json.loads(files["ledger-figures.json"])["defaults"].values()
    assert default["loss"] == "53000000.00"


def test_the_same_files_packed_again_still_check(files, tmp_path):
    assert check(tmp_path, zipped(dict(reversed(files.items())), ("auction-1/", b""))) == (0, [])


def test_any_file_that_is_changed_removed_or_duplicated_fails_it_by_name(files, tmp_path):
    for name, content in files.items():
        flipped = content[:-1] + bytes([content[-1] ^ 1])
        without = {each: files[each] for each in files if each != name}
        for changed in (files | {name: flipped}, without, zipped(files, (name, content))):
            status, errors = check(tmp_path, changed)
            assert status == 1, name
            assert errors[0].startswith((f"{name}: ", "manifest.json: The signature"))


@pytest.mark.parametrize("name", ["notes.txt", "../escape", "/etc/x", "auction-1/", "new/", "line\nbreak"])
def test_an_added_file_fails_it(files, tmp_path, name):
    status, (error,) = check(tmp_path, zipped(files, (name, b"x")))
    assert (status, error.partition(": ")[2]) == (1, "This file is not in the manifest.")


def test_each_error_has_a_line(files, tmp_path):
    del files["README.txt"]
    assert check(tmp_path, files | {"default-report.pdf": b"", "extra": b""}) == (
        1,
        [
            "extra: This file is not in the manifest.",
            "README.txt: This file is missing.",
            "default-report.pdf: This file has been changed.",
        ],
    )


def test_another_key_fails_it_and_a_bad_key_is_refused(pack, tmp_path):
    other = Ed25519PrivateKey.generate().public_key().public_bytes_raw().hex()
    assert [check(tmp_path, pack, key)[0] for key in (other, "abc")] == [1, 2]


def edited(files, name, edit):
    content = json.loads(files[name])
    edit(content)
    return files | {name: json.dumps(content).encode()}


def auction_in(ledger):
    return next(each for each in ledger["events"] if each["type"] == "auction")


@pytest.mark.parametrize(
    ("name", "edit", "said"),
    [
        (CASE, lambda case: case["bids"].pop(0), "leaves out bid A-1, which has a receipt"),
        (CASE, lambda case: case["bids"][0].update(size="49"), "has a bid A-1 that no receipt covers"),
        (CASE, lambda case: case["bids"].append(case["bids"][0] | {"id": "A-9"}), "bid A-9 that no receipt"),
        (CASE, lambda case: case.update(rulebook="none"), "does not replay: rulebook is refused"),
        (CASE, lambda case: case.clear(), "not in the form that a pack has"),
        (RESULT, lambda result: result.update(loss="1.00"), "does not follow from its case: loss differs"),
        ("auction-1/corrections.json", dict.clear, "has a bid C-1c that no receipt covers"),
        ("ledger.json", lambda ledger: auction_in(ledger)["bids"].pop(), "are not those of its case"),
        ("ledger.json", lambda ledger: auction_in(ledger).update(costs=[]), "does not charge what"),
        ("ledger.json", lambda ledger: ledger["events"].pop(), "which the audit log releases"),
        ("ledger-figures.json", lambda figures: figures.update(to_replenish={}), "to_replenish differs"),
        ("auction-1/other-receipts.jsonl", lambda receipt: receipt.update(party="B"), "signature is not"),
    ],
)
def test_the_clearing_house_cannot_sign_a_record_that_does_not_add_up(files, tmp_path, name, edit, said):
    status, errors = check(tmp_path, signed_again(edited(files, name, edit)))
    assert status == 1
    assert said in "\n".join(errors)


def test_nor_leave_out_a_receipt_an_attachment_or_an_auction_or_change_the_log(files, tmp_path):
    def errors(changed, **manifest):
        return "\n".join(check(tmp_path, signed_again(changed, **manifest))[1])

    def without(prefix):
        return {name: content for name, content in files.items() if not name.startswith(prefix)}

    assert "of the audit log is missing" in errors(without("auction-1/receipts/"))
    assert "is missing, or is another file" in errors(without("auction-1/attachments/"))
    assert "which the pack leaves out" in errors(without("auction-1/"), auctions=[])
    log = files["audit-log.jsonl"].replace(b"Plain", b"Other")
    assert "has been changed" in errors(files | {"audit-log.jsonl": log})


def test_a_receipt_of_an_earlier_key_checks_only_if_the_manifest_vouches_for_that_key(files, tmp_path):
    earlier, name = Ed25519PrivateKey.generate(), "auction-1/other-receipts.jsonl"
    key, receipt = earlier.public_key().public_bytes_raw().hex(), json.loads(files[name])
    del receipt["signature"], receipt["public_key"]
    receipt |= {"signature": earlier.sign(canonical.dumps(receipt).encode()).hex(), "public_key": key}
    files[name] = json.dumps(receipt).encode()
    present = json.loads(files["manifest.json"])["receipt_keys"]
    for last_entry, status in ((receipt["log_number"], 0), (receipt["log_number"] - 1, 1)):
        assert check(tmp_path, signed_again(files, receipt_keys=present | {key: last_entry}))[0] == status
    assert "does not vouch for" in check(tmp_path, signed_again(files))[1][0]


def test_a_later_version_may_word_a_result_differently(files, tmp_path, monkeypatch):
    replay = evidence.replay
    monkeypatch.setattr(evidence, "replay", lambda case: replay(case) | {"readings": [], "steps": []})
    assert check(tmp_path, files) == (0, [])


def test_a_hostile_or_damaged_zip_gets_a_clear_error(pack, files, tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "MANIFEST_BYTES", 200_000)
    for content, status, said in [
        (b"", 2, "is not a ZIP file"),
        (pack[: len(pack) // 2], 2, "is not a ZIP file"),
        (zipped({"a.txt": b"a"}), 2, "is not an evidence pack"),
        (zipped(files, *((str(number), b"") for number in range(5000))), 2, "lists too many files"),
        (zipped(files | {"manifest.json": b"[" * 300_000}), 1, "too large"),
        (zipped(files | {"manifest.json": b"[" * 100_000}), 1, "The signature is not this key's"),
        (zipped(files | {"ledger.json": bytes(5_000_000)}), 1, "too large"),
        (zipped(files, method=ZIP_BZIP2), 1, "compressed in a way that no pack is"),
    ]:
        found, errors = check(tmp_path, content)
        assert (found, len(errors)) == (status, 1), errors
        assert said in errors[0]


def test_damage_to_the_zips_own_records_never_crashes_it_or_passes_other_content(pack, files, tmp_path):
    chance, start = random.Random(15), pack.index(b"PK\x01\x02", len(pack) - 4000)
    for _ in range(150):
        damaged = bytearray(pack)
        damaged[chance.randrange(start, len(pack))] = chance.randrange(256)
        status, errors = check(tmp_path, bytes(damaged))
        assert errors if status else unzipped(damaged) == files
