import re

import pytest

from auctions.portfolio.actions import positions
from tests.auctions.console_client import get_page, page_text_for
from tests.auctions.factories import House

pytestmark = pytest.mark.django_db


def lines_tagged(house, tag):
    page = get_page(house.manager, "auction", house.auction).text
    return {title.strip() for title in re.findall(rf'>{tag}</span>\s*<div class="grow">([^<]*)', page)}


def test_no_line_is_done_before_there_is_anything_to_check():
    assert lines_tagged(House("iceu-2020", lot_count=0), "Done") == {
        "The members can take part",
        "Every firm has a trader",
        "A second manager can release the result",
    }


def test_a_full_draft_has_something_to_check_on_every_line_but_the_attachments():
    assert lines_tagged(House("iceu-2020").set_times(), "Nothing to check") == {"Attachments are up to date"}


def with_groups(rulebook, *groups):
    house = House(rulebook).set_times()
    for group in groups:
        positions.add_position(
            house.default,
            by=house.manager,
            lot=house.lot(),
            contract=f"IN-{group}",
            quantity=1,
            currency="USD",
            group=group,
        )
    return house


def test_a_lot_that_mixes_liquidity_groups_is_pointed_out_and_can_still_be_announced():
    house = with_groups("iceu-2020", "rates", "energy")
    warning = "Lot 1 mixes the liquidity groups energy; rates. Its requirements follow the members' margins in rates alone."
    assert warning in page_text_for(house.manager, "auction", house.auction)
    assert warning in page_text_for(house.manager, "announce", house.auction)
    house.announce()
    assert warning in page_text_for(house.manager, "lot", house.auction, house.lot())


def test_a_lot_of_another_group_than_its_own_is_pointed_out():
    house = with_groups("iceu-2020", "energy")
    assert "holds positions in the liquidity group energy." in page_text_for(
        house.manager, "auction", house.auction
    )


@pytest.mark.parametrize(
    ("rulebook", "groups"), [("iceu-2020", ["rates", "Rates"]), ("icsg", ["rates", "energy"])]
)
def test_one_group_or_a_rulebook_without_groups_gets_no_warning(rulebook, groups):
    house = with_groups(rulebook, *groups)
    assert "liquidity group" not in page_text_for(house.manager, "announce", house.auction)
