from decimal import Decimal

import pytest

from auctions.portfolio.actions import positions
from auctions.setup.actions import lifecycle
from tests.auctions.factories import NO_COMMITTEE
from tests.auctions.portfolio_factories import (
    PortfolioHouse,
    generate_positions_csv,
    selection_query,
    submit_form,
)


@pytest.fixture
def house(db):
    return PortfolioHouse()


def listed(house, query=""):
    page = house.console().get(house.url("positions", query=query))
    return [position.contract for position in page.context["rows"].page]


def test_the_list_filters_and_sorts(house):
    assert listed(house, "q=crude&sort=quantity") == ["CRUDE-JUN", "CRUDE-OPT", "CRUDE-MAR"]
    assert listed(house, "currency=EUR") == ["BUND-DEC"]
    assert listed(house, "column=extra:Desk&value=houston") == ["GAS-MAR"]
    assert listed(house, "column=hedge&value=yes") == ["CRUDE-OPT"]
    assert listed(house, "sort=-margin")[0] == "CRUDE-MAR"


@pytest.mark.parametrize("query", ["where=99999", "column=nothing", "value=London", "currency=%00"])
def test_a_filter_with_an_error_chooses_nothing(house, query):
    address = house.url("remove_positions", query=f"{query}&take=all")
    assert submit_form(house.console(), address, reason="A slip").status_code == 409
    assert listed(house, query) == []
    assert len(listed(house)) == 6


def test_save_and_add_another_keeps_the_lot_and_the_group(house):
    lot = positions.new_draft_lot(house.default, by=house.manager)
    typed = {"contract": "H1", "quantity": "−1,500", "group": "rates", "hedge": "on", "lot": lot.pk}
    console = house.console()
    answer = submit_form(console, house.url("add_position"), another="", **typed)
    assert list(lot.positions.values_list("contract", "quantity", "hedge")) == [("H1", -1500, True)]
    form = console.get(answer.url).context["form"]
    assert (form["lot"].value(), form["group"].value(), form["contract"].value()) == (
        str(lot.pk),
        "rates",
        None,
    )


def test_a_position_is_changed_and_removed_until_it_is_announced(house):
    console, gas, sofr = house.console(), house.rows("GAS-MAR").get(), house.rows("SOFR-SEP").get()
    assert submit_form(console, house.url("change_position", gas.pk), quantity="0").status_code == 422
    submit_form(console, house.url("change_position", gas.pk), quantity="350")
    assert house.parts("GAS-MAR") == [(350, 900000)]
    assert house.rows("GAS-MAR").get().extras == {"Desk": "Houston"}
    console.post(house.url("remove_position", gas.pk))
    assert not house.parts("GAS-MAR")
    house.build()
    house.confirm().announce()
    assert console.post(house.url("remove_position", sofr.pk)).status_code == 409


def test_moving_to_a_new_lot_drafts_an_auction_if_there_is_none(house):
    lifecycle.abandon(house.auction, by=house.manager, reason="Not needed", not_practicable=NO_COMMITTEE)
    console = house.console()
    submit_form(console, house.url("move_positions", query="q=crude&take=all"), lot="new")
    lot = house.default.auctions.get(number=2).lots.get()
    assert lot.positions.count() == 3
    submit_form(
        console, house.url("move_positions", query=selection_query(house.rows("CRUDE-OPT"))), lot="none"
    )
    assert listed(house, f"where={lot.pk}") == ["CRUDE-MAR", "CRUDE-JUN"]


def test_a_choice_that_has_come_to_mean_other_positions_is_refused(house):
    console, address = house.console(), house.url("remove_positions", query="q=crude&take=all")
    shown = console.get(address).context["form"]["shown"].value()
    house.take("contract,quantity,currency\nCRUDE-SEP,5,USD\n")
    answer = console.post(address, {"shown": shown, "reason": "A slip"})
    assert (answer.status_code, len(listed(house))) == (409, 7)
    console.post(address, {"shown": answer.context["form"]["shown"].value(), "reason": "A slip"})
    assert len(listed(house)) == 3


@pytest.mark.parametrize(("direction", "cost"), [("pays", 2500), ("receives", -2500)])
def test_part_of_a_position_is_split_off_and_sold(house, direction, cost):
    console = house.console()
    submit_form(
        console, house.url("split_positions", query=selection_query(house.rows("GAS-MAR"))), contracts="100"
    )
    address = house.url("sell_directly", query=selection_query(house.rows("GAS-MAR").filter(quantity=100)))
    assert submit_form(console, address, description="By phone", amount="2,500").status_code == 422
    submit_form(console, address, description="By phone", amount="2,500", direction=direction)
    assert house.default.costs.get(is_sale=True).amount == cost
    assert house.parts("GAS-MAR") == [(200, 600000)]
    assert listed(house, "where=sold") == ["GAS-MAR"]


def test_a_refused_split_leaves_no_new_lot(house):
    address = house.url("split_positions", query=selection_query(house.rows("GAS-MAR")))
    assert submit_form(house.console(), address, contracts="301", lot="new").status_code == 422
    assert not house.auction.lots.exists()


def test_contracts_are_withdrawn_in_part_with_new_figures_and_added_back(db):
    house = PortfolioHouse(rulebook="iceu-2020")
    house.build()
    house.confirm().announce()
    console, lot, gas = house.console(), house.lot("1"), house.rows("GAS-MAR").get()
    assert "goes void" in console.get(house.auction_url("withdraw_contracts", lot.pk)).text
    why = {"reason": "Expired", "not_practicable": NO_COMMITTEE}
    address = house.auction_url("withdraw_contracts", lot.pk, query=selection_query([gas]))
    submit_form(
        console, address, margin="7,700,000", reserve_price="-9000000", **why, **{f"count_{gas.pk}": "100"}
    )
    assert house.parts("GAS-MAR") == [(200, 600000), (100, 300000)]
    assert (house.lot("1").margin, house.lot("1").limits()) == (
        Decimal(7700000),
        {"reserve_price": "-9000000"},
    )
    submit_form(console, house.auction_url("add_contracts", lot.pk, query="take=all"), **why)
    assert [row.lot for row in house.rows("GAS-MAR")] == [lot, lot]


def test_a_long_withdrawal_makes_a_short_notice(db):
    house = PortfolioHouse(generate_positions_csv(300))
    house.build("hedge")
    house.confirm().open()
    address = house.auction_url("withdraw_contracts", house.lot().pk, query="currency=USD&take=all")
    submit_form(house.console(), address, reason="Sold elsewhere", not_practicable=NO_COMMITTEE)
    assert house.lot().positions.count() == 150
    assert "Withdrawn: 50 more." in house.notices("A", "changed")[-1].body
