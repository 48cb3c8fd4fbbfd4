import shutil

import pytest
from allauth.mfa.adapter import get_adapter
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from cryptography.exceptions import InvalidTag
from django.apps import apps
from django.db import models

from auctions.bidding.receipts import full_receipt, receipt_payload
from auctions.models import Auction, Submission
from dmsite.conf import startup
from dmsite.records import audit, canonical, key_history, keys
from dmsite.records.key_files import MasterKey
from dmsite.runtime import key_rotation
from dmsite.web.uploads import Upload, load_upload, store_upload
from tests.auctions.factories import House, M, bid
from tests.waterfall.pack.helpers import check, made
from waterfall.results.queries.own_results import build_inclusion_proof
from waterfall.verification.errors import VerificationError
from waterfall.verification.verify import verify

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def own_key_file(settings, tmp_path, monkeypatch):
    settings.MASTER_KEY_FILE = shutil.copy(settings.MASTER_KEY_FILE, tmp_path / "master.key")
    # Other tests' threads may still be connected.
    monkeypatch.setattr(key_rotation, "_is_database_in_use", lambda: False)
    keys.forget_master_key()
    startup.prepare_database()
    yield
    keys.forget_master_key()


def test_an_auction_that_spans_two_rotations_is_released_and_verifies():
    house = House().open()
    house.submit("A", bid(1, 50, -10 * M))
    codes = RecoveryCodes.activate(house.manager).get_unused_codes()
    secret = get_adapter().encrypt("kept")
    ticket = store_upload(Upload("bids.csv", "lot,size"), owner=1, purpose="test")
    first_key = keys.public_key()

    assert key_rotation.rotate_master_key().damaged == []
    assert RecoveryCodes.activate(house.manager).get_unused_codes() == codes
    assert load_upload(ticket, owner=1, purpose="test").content == "lot,size"
    with pytest.raises(InvalidTag):
        get_adapter().decrypt(secret)
    house.auction = Auction.objects.get()
    house.submit("B", bid(1, 50, -12 * M))
    house.close()
    assert house.release()["loss"] == "12000000.00"
    second_key, proof = keys.public_key(), build_inclusion_proof(house.party("A"))

    key_rotation.rotate_master_key()
    auction = Auction.objects.get()
    receipts = [full_receipt(each, auction) for each in Submission.objects.order_by("log_number")]
    assert [each["public_key"] for each in receipts] == [first_key, second_key]
    assert verify(documents={"proof": proof, "receipt": receipts[0]}).results == 1


def test_an_old_pack_checks_with_its_own_key_and_a_new_one_vouches_for_the_old_receipts(tmp_path):
    house = House().open().usual_bids().close()
    house.release()
    old_key, old_pack = keys.public_key(), made(house, "pack", "zip")
    assert key_rotation.rotate_master_key().damaged == []
    new_pack = made(house, "pack", "zip")
    statuses = [
        check(tmp_path, pack, key)[0] for pack in (old_pack, new_pack) for key in (old_key, keys.public_key())
    ]
    assert statuses == [0, 1, 1, 0]


def test_the_old_key_and_an_old_backup_open_nothing_that_is_written_later(tmp_path):
    wrapped, successor = keys.new_wrapped_key(), MasterKey(tmp_path / "successor")
    leaked = keys.Cipher(wrapped)
    before, rewrapped = leaked.encrypt("before", "label"), keys.rewrap_key(wrapped, successor)
    (tmp_path / "successor").replace(tmp_path / "master.key")
    keys.forget_master_key()

    assert keys.Cipher(rewrapped).decrypt(before, "label") == "before"
    with pytest.raises(InvalidTag):
        leaked.decrypt(keys.Cipher(rewrapped).encrypt("after", "label"), "label")


def test_a_retired_key_counts_for_no_later_entry_and_an_unsigned_rotation_for_nothing(tmp_path):
    house = House().open()
    old = MasterKey(key_rotation.rotate_master_key().retired_file)
    house.auction = Auction.objects.get()
    house.submit("A", bid(1, 50, -10 * M))
    payload = receipt_payload(Submission.objects.get())
    signed_late = payload | {"signature": old.signing.sign(canonical.dumps(payload).encode()).hex()}
    with pytest.raises(VerificationError, match="late: The signature is not"):
        verify(documents={"late": signed_late})

    other = MasterKey(tmp_path / "other").public_key
    audit.record("key.rotated", None, by="test", old_key=other, last_entry=10**6, signature="00" * 64)
    assert [each.public_key for each in key_history.retired_keys()] == [old.public_key]


def test_a_damaged_key_is_reported_and_does_not_stop_the_rotation():
    auction, before = House().auction, keys.public_key()
    Auction.objects.update(wrapped_key=b"x")
    assert key_rotation.rotate_master_key().damaged == [f"auction {auction.pk}"]
    assert keys.public_key() != before


def test_every_binary_column_is_a_key_that_is_rotated_or_is_sealed_under_one():
    binary = {
        (model, field.name)
        for model in apps.get_models()
        for field in model._meta.local_fields
        if isinstance(field, models.BinaryField) and not field.name.startswith("sealed")
    }
    assert binary == set(key_rotation.key_columns())
