"""What a pack holds in a crisis of several defaults, who gets it, and how it is made."""

import json
from decimal import Decimal

import pytest
from django.test import Client
from django.urls import reverse

from auctions.setup.actions import lifecycle
from dmsite.models import AuditEntry
from dmsite.records import keys
from members.models import User
from tests.api.client import api_client
from tests.auctions.console_client import REASONS
from tests.auctions.factories import FIRST_LAYERS, House, M, bid, millions_charged
from tests.members.factories import sign_in
from tests.members.helpers import page_text
from tests.waterfall.helpers import closed_house
from tests.waterfall.ledger.helpers import another_default
from tests.waterfall.pack.helpers import check, pack_files, run_job, unzipped
from waterfall.models import DefaultFile, DefaultFileChunk
from waterfall.pack import contents, storage
from waterfall.pack.actions import request_file
from waterfall.rules import replay

pytestmark = pytest.mark.django_db


def ask(person, default):
    return api_client(person).client.get(f"/api/v1/defaults/{default.pk}/pack")


def test_another_defaults_takings_are_given_with_none_of_its_bids(tmp_path):
    first = House(other_losses=33 * M).open().usual_bids()
    first.submit("C", bid(1, 50, -31_415_926))
    second = another_default(first.close(), other_losses=33 * M).open().usual_bids().close()
    first.release()
    first.pay("C", 2 * M)
    second.release()
    files = pack_files(second)
    assert check(tmp_path, files) == (0, [])
    assert not [name for name, content in files.items() if b"31415926" in content]
    # The first took the clearing house's 5m and 15m of C's 20m, and C paid 2m back.
    (default,) = replay(json.loads(files["ledger.json"]))["defaults"].values()
    expected = {"defaulter margin": 20, "defaulter fund": 5, "C fund": 7, "A fund": 6.5, "B fund": 6.5}
    assert millions_charged(default) == expected

    first.add_cost(-3 * M).state()
    files = pack_files(first)
    assert check(tmp_path, files) == (0, [])
    (default,) = replay(json.loads(files["ledger.json"]))["defaults"].values()
    assert millions_charged(default) == FIRST_LAYERS | {"C fund": 12}


def test_it_opens_no_bid_of_an_abandoned_auction_and_has_nothing_after_the_last_release(tmp_path):
    house = House(other_losses=40 * M).open()
    house.submit("A", bid(1, 50, -27_182_818))
    lifecycle.abandon(house.auction, by=house.manager, **REASONS)
    house.draft().open().usual_bids().close().release()
    house.add_cost(2 * M).restate()
    house.add_cost(16_180_339).draft().open().submit("A", bid(1, 50, -14_142_135))
    files = pack_files(house)
    assert check(tmp_path, files) == (0, [])
    assert [each["results"] for each in json.loads(files["manifest.json"])["auctions"]] == [0, 2]
    assert json.loads(files["auction-1/other-receipts.jsonl"])["party"] == "A"
    everything = b"".join(files.values())
    assert not [each for each in (b"27182818", b"16180339", b"14142135", b"auction-3") if each in everything]


def test_the_api_says_to_wait_then_gives_one_pack_until_the_next_release(tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "CHUNK_BYTES", 50_000)
    house = closed_house()
    assert ask(house.manager, house.default).status_code == 409
    house.release()
    assert [ask(each, house.default).status_code for each in (house.committee, house.traders["A"])] == [
        403,
        403,
    ]
    for _ in range(2):
        waiting = ask(house.auditor, house.default)
        assert (waiting.status_code, waiting["Retry-After"]) == (202, "2")
    run_job()
    answer = ask(house.auditor, house.default)
    content = answer.getvalue()
    assert (answer["Content-Type"], int(answer["Content-Length"])) == ("application/zip", len(content))
    assert check(tmp_path, content) == (0, [])
    assert AuditEntry.objects.filter(action="book.opened", actor=str(house.auditor)).exists()
    chunks = [bytes(each.sealed) for each in DefaultFileChunk.objects.all()]
    assert len(chunks) > 2
    assert not any(b"manifest.json" in chunk for chunk in chunks)

    house.add_cost(M).pay("C", M)
    assert ask(house.manager, house.default).getvalue() == content
    house.state()
    assert ask(house.manager, house.default).status_code == 202
    assert DefaultFile.objects.count() == 2


def test_a_drills_token_gets_its_own_pack_marked_as_a_drill_and_no_other(tmp_path):
    real = closed_house()
    real.release()
    drill = another_default(real, is_drill=True).open().usual_bids().close()
    drill.release()
    User.objects.filter(pk=real.approver.pk).update(drill=drill.default.pk)
    stand_in = User.objects.get(pk=real.approver.pk)
    assert [ask(stand_in, each.default).status_code for each in (real, drill)] == [404, 202]
    run_job()
    answer = ask(stand_in, drill.default)
    content = answer.getvalue()
    assert check(tmp_path, content) == (0, [])
    assert 'filename="DRILL Evidence pack' in answer["Content-Disposition"]
    assert json.loads(unzipped(content)["manifest.json"])["drill"] is True


def test_the_console_shows_progress_and_a_failure_and_the_next_attempt_starts_afresh(tmp_path, monkeypatch):
    house = closed_house()
    client, page = sign_in(Client(), house.manager), reverse("evidence", args=[house.default.pk])
    make, download = (reverse(name, args=[house.default.pk]) for name in ("make_pack", "pack_download"))
    assert "Nothing has been released" in page_text(client.post(make, follow=True))
    house.release()
    assert "Make the evidence pack" in page_text(client.get(page))
    assert "It is being made" in page_text(client.post(make, follow=True))

    monkeypatch.setattr(storage, "CHUNK_BYTES", 1000)
    with monkeypatch.context() as patch:
        patch.setattr(contents, "ledger_file", lambda *_: Decimal(1) / 0)
        with pytest.raises(ZeroDivisionError):
            run_job()
    assert DefaultFileChunk.objects.exists()
    text = page_text(client.get(page))
    assert "3 of" in text
    assert "An attempt failed" in text
    assert (client.get(download).status_code, ask(house.manager, house.default).status_code) == (404, 503)

    run_job()
    assert f"--key {keys.public_key()}" in page_text(client.get(page))
    assert check(tmp_path, client.get(download).getvalue()) == (0, [])
    committee = sign_in(Client(), house.committee)
    assert {committee.get(page).status_code, committee.get(download).status_code} == {403}


def test_a_pack_that_is_made_late_is_still_as_of_the_release_for_which_it_was_asked(tmp_path):
    house = closed_house()
    house.release()
    file = request_file(house.default, "pack", by=house.manager)
    house.add_cost(M).state()
    run_job()
    content = b"".join(storage.read_chunks(file, "zip"))
    assert check(tmp_path, content) == (0, [])
    (default,) = json.loads(unzipped(content)["ledger-figures.json"])["defaults"].values()
    assert default["loss"] == "52000000.00"
