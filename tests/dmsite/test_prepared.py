"""A prepared statement does what the ORM does."""

from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from django.db.models import Exists, OuterRef
from django.forms import model_to_dict

from auctions.models import Lot, Party, Submission
from dmsite import prepared
from dmsite.models import AuditEntry
from dmsite.records import audit
from tests.auctions.factories import House, bid

pytestmark = pytest.mark.django_db


def parties(auction_id, code):
    chosen = Party.objects.filter(auction=auction_id, code=code, is_admitted=True)
    return chosen.select_related("auction__default", "submission")


def fields(party):
    rows = (party, party.auction, party.auction.default, party.submission)
    return [
        row and {field.name: getattr(row, field.attname) for field in row._meta.concrete_fields}
        for row in rows
    ]


@pytest.fixture
def house():
    house = House().open()
    house.submit("A", bid(1, 50, -1))
    return house


def test_each_call_gives_the_rows_that_the_orm_gives_for_its_arguments(house, django_assert_num_queries):
    query = prepared.query(parties)
    for code in "ABA":
        with django_assert_num_queries(1):
            found = [fields(party) for party in query(house.auction.pk, code)]
        assert found == [fields(parties(house.auction.pk, code).get())]
    for arguments in ((house.auction.pk, "A' OR '%s'='%s"), (house.auction.pk + 1, "A"), (10**30, "A")):
        assert query(*arguments) == []


def test_an_annotation_comes_with_each_row_and_may_use_an_argument(house):
    @prepared.query
    def with_bids(count):
        sent = Submission.objects.filter(party=OuterRef("pk"), bid_count=count)
        return Party.objects.filter(code__in=["A", "B"]).annotate(has_sent=Exists(sent))

    assert {party.code: party.has_sent for party in with_bids(1)} == {"A": True, "B": False}
    assert {party.code: party.has_sent for party in with_bids(2)} == {"A": False, "B": False}


def test_no_row_is_remembered_between_calls(house):
    query, party = prepared.query(parties), house.party("B")
    assert query(house.auction.pk, "B")[0].submission is None
    sent = house.submit("B", bid(1, 100, -2))
    prepared.refresh(party, query(house.auction.pk, "B"))
    assert (party.submission, party.short_on) == (sent, [])
    with pytest.raises(Party.DoesNotExist):
        prepared.refresh(party, query(house.auction.pk, "Z"))


def test_an_update_writes_only_those_fields_of_that_row(house):
    lot, other = house.lot(), model_to_dict(house.draft().lot())
    lot.margin, lot.rates, lot.name = (
        Decimal("123456789012345678.000000000000000001"),
        {"EUR": "1.1"},
        "Unsaved",
    )
    prepared.update(lot, "margin", "rates")
    stored = Lot.objects.get(pk=lot.pk)
    assert (stored.margin, stored.rates, stored.name) == (lot.margin, {"EUR": "1.1"}, "")
    assert model_to_dict(house.lot()) == other


def test_an_insert_stores_every_field_and_never_overwrites():
    entry = audit.record("tested", None, by="Zoë 100%", note="it's")
    assert model_to_dict(AuditEntry.objects.get()) == model_to_dict(entry)
    with pytest.raises(IntegrityError), transaction.atomic():
        prepared.insert(entry)
