import pytest

from dmsite.errors import Refused
from dmsite.sheets.mapping import Mapping
from dmsite.web.mappings import saved
from dmsite.web.mappings.saved import BIDS, MEMBERS, SavedMappings


def test_a_mapping_of_bids_is_stored_without_whatever_could_tell_a_bid():
    kept = Mapping(
        {"Price per 100%": "price", "Cash (USD '000)": "cash", "Desk 2": "desk"},
        {"lot": "1", "currency": "USD"},
        {"scale:Cash (USD '000)": "1000", "column:size": "Share"},
    )
    telling = Mapping(
        {"5,000,000": "ignore", "5% of lot": "size", "7": "ignore", "Limit 100.5": "ignore"},
        {"price": "7", "cash": "7", "size": "7", "direction": "Pay"},
        {"struck:abcdefabcd": "skip", "section:Up to 250 each": "title", "column:cash": "USD 1,500"},
    )
    both = Mapping(
        kept.columns | telling.columns, kept.constants | telling.constants, kept.answers | telling.answers
    )
    assert SavedMappings(BIDS, 1).storable(both) == kept
    assert SavedMappings(MEMBERS).storable(both) == both


def test_a_name_is_replaced_and_the_number_is_limited(db, monkeypatch):
    monkeypatch.setattr(saved, "MAX_SAVED", 1)
    mappings = SavedMappings(MEMBERS)
    for role in ("fund", "name"):
        mappings.save(" Daily  file ", Mapping({"X": role}), "signature", by="Ann")
    assert mappings.named("Daily file") == Mapping({"X": "name"})
    with pytest.raises(Refused, match="At most 1 mappings"):
        mappings.save("Another", Mapping(), "signature", by="Ann")


@pytest.mark.parametrize("name", [" ", "a\0b", "x" * 81])
def test_a_name_is_short_plain_text(db, name):
    with pytest.raises(Refused, match="name"):
        SavedMappings(MEMBERS).save(name, Mapping(), "signature", by="Ann")
