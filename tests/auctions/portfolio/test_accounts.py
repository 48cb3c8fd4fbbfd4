from decimal import Decimal

import pytest

from auctions.models import Notice
from auctions.portfolio.actions import accounts, lot_builder, positions
from auctions.portfolio.queries.accounts import lot_weights, lots_to_weigh, unassigned_labels
from auctions.setup.actions import lots, withdrawals
from auctions.setup.actions.defaults import add_cost
from dmsite.db import clock
from dmsite.errors import Conflict, Refused
from tests.auctions.account_factories import ACCOUNTS_CSV, CUSTOMER_SECRETS, AccountsHouse
from tests.auctions.console_client import (
    REASONS,
    get_page,
    page_text_for,
    submit_form,
    submit_ok,
    submit_refused,
)
from tests.auctions.factories import House, M, millions_charged
from tests.auctions.portal_client import form_fields
from tests.auctions.portfolio_factories import PortfolioHouse
from tests.members.helpers import page_text

pytestmark = pytest.mark.django_db
COST = {"description": "Fees", "amount": "1,000", "direction": "cost"}


def label_fields(house):
    form = get_page(house.manager, "assign_labels", house.default).context["form"]
    return {label: name for name, label in form.labels.items()}


def test_an_imported_account_column_must_be_assigned_before_anything_is_sold():
    house = PortfolioHouse(ACCOUNTS_CSV)
    assert "3 labels in no account" in page_text_for(house.manager, "positions", house.default)
    house.build(mix_accounts=True)
    with pytest.raises(Refused, match="“C-KES”, “C-OSP”, “H-1”"):
        house.confirm().announce()
    with pytest.raises(Refused, match="which account"):
        positions.sell_directly(
            house.default, house.rows("NOTE"), by=house.manager, description="To B", amount=Decimal(1)
        )

    submit_ok(house.manager, "add_account", house.default, name="Omnibus", margin="4,000,000")
    code, fields = house.default.accounts.get().code, label_fields(house)
    chosen = {fields["H-1"]: "house", fields["C-OSP"]: code, fields["C-KES"]: code}
    submit_ok(house.manager, "assign_labels", house.default, **chosen)
    page = page_text_for(house.manager, "accounts", house.default)
    assert "House account 20,000,000.00 0.00 1" in page
    assert f"Omnibus {code} 4,000,000.00 0.00 2" in page


@pytest.mark.parametrize(
    ("labels", "has_customers", "unassigned"),
    [
        (["", ""], False, []),
        (["H-1", "H-1"], False, []),
        (["", "C-1"], False, ["C-1"]),
        (["house", "C-1"], False, ["C-1"]),
        (["", "house", "Osprey"], True, [""]),
    ],
)
def test_which_labels_need_a_managers_word(labels, has_customers, unassigned):
    house = House(members="A", lot_count=0)
    for label in labels:
        positions.add_position(
            house.default, by=house.manager, contract="X", quantity=1, currency="USD", account=label
        )
    if has_customers:
        accounts.add_account(house.default, by=house.manager, name="Osprey", margin=Decimal(1))
    assert unassigned_labels(house.default) == unassigned


def test_labels_beyond_the_page_are_assigned_together_only_as_they_were_shown():
    rows = "".join(f"X,1,USD,C-{n:02}\n" for n in range(27))
    house = PortfolioHouse("contract,quantity,currency,account\n" + rows, members="A")
    page = get_page(house.manager, "assign_labels", house.default)
    house.take("contract,quantity,currency,account\nY,1,USD,C-99\n", further=True)
    late = page.client.post(page.request["PATH_INFO"], form_fields(page) | {"others": "house"})
    assert "Those labels have changed" in page_text(late)
    submit_ok(house.manager, "assign_labels", house.default, others="house")
    assert unassigned_labels(house.default) == [f"C-{n:02}" for n in range(25)]


def test_an_account_is_corrected_and_removed_only_while_nothing_depends_on_it():
    house = AccountsHouse()
    manager, default = house.manager, house.default
    for name in ("osprey", "House"):
        assert "has that name" in submit_refused(manager, "add_account", default, name=name, margin="1")
    submit_ok(manager, "add_account", default, name="Spare", margin="1")
    submit_ok(manager, "remove_account", default, default.accounts.get(name="Spare"), **REASONS)
    assert "cannot be removed" in submit_refused(manager, "remove_account", default, house.osprey, **REASONS)
    submit_ok(manager, "change_account", default, house.osprey, margin="3", **REASONS)
    assert default.accounts.get(name="Osprey").margin == 3

    house.mix().announce()
    moved = {label_fields(house)["C-OSP"]: "house"}
    assert "so it cannot move." in submit_refused(manager, "assign_labels", default, **moved)
    house.open().usual_bids().close().release()
    assert "it is fixed" in submit_refused(
        manager, "change_account", default, house.osprey, margin="4", **REASONS
    )


def test_the_builder_keeps_accounts_apart_even_in_one_offset_set_unless_told_otherwise():
    house = AccountsHouse()
    house.build()
    assert house.labels_by_lot() == [["C-KES"], ["C-OSP"], ["H-1"]]
    assert {lot.name for lot in house.auction.lots.all()} == {"rates"}
    assert lot_weights(house.rows("NOTE").get().lot) == {house.kestrel.code: 1}
    house.take(
        "contract,quantity,currency,offset_set,account,hedge\nSWAP,5,USD,curve,C-OSP,yes\n", further=True
    )
    house.build()
    assert house.labels_by_lot() == [["C-KES"], ["C-OSP", "C-OSP"], ["H-1"]]

    console, address = (
        house.console(),
        house.auction_url("propose_lots", query="by=currency&afresh=on&mix=on"),
    )
    console.post(address, form_fields(console.get(address)))
    assert house.labels_by_lot() == [["C-KES", "C-OSP", "C-OSP", "H-1"]]


def test_a_mixed_lot_is_announced_only_with_confirmed_weights_which_share_its_loss():
    house = AccountsHouse()
    house.build(mix_accounts=True)
    with pytest.raises(Refused, match="weights are not confirmed"):
        house.confirm().announce()
    codes, page = (
        ["house", house.osprey.code, house.kestrel.code],
        ("confirm_weights", house.default, house.lot()),
    )
    assert "above 0" in submit_refused(house.manager, *page, **dict.fromkeys(codes, "0"))
    submit_ok(house.manager, *page)
    assert lot_weights(house.lot()) == dict(zip(codes, [6 * M, 3 * M, M], strict=True))
    house.announce()
    assert "fixed at the announcement" in submit_refused(house.manager, *page)
    # The lot costs 12m: 7.2m the house account, 3.6m Osprey and 1.2m Kestrel. Osprey is 1.6m short,
    # and none of Kestrel's 50m pays for the others.
    assert millions_charged(house.open().usual_bids().close().release()) == {
        "defaulter margin": Decimal("8.8")
    }


def test_slices_and_a_second_auction_keep_the_weights():
    house = AccountsHouse().mix()
    weights = {"house": 6, house.osprey.code: 3, house.kestrel.code: 1}
    slices = lot_builder.slice_lot(house.lot(), by=house.manager, parts=2)
    assert ([lot_weights(lot) for lot in slices], lots_to_weigh(house.auction)) == ([weights] * 2, [])
    house.confirm().open().usual_bids().close().decide("fill", "1", "50")
    house.release()
    assert lot_weights(house.repeat().announce().lot()) == weights


def test_weights_are_confirmed_again_after_the_contracts_change_and_slicing_does_not_confirm_them():
    house = AccountsHouse().mix()
    positions.split_off(house.default, house.rows("NOTE"), by=house.manager, lot=None, contracts=100)
    lot_builder.slice_lot(house.lot(), by=house.manager, parts=2)
    assert len(lots_to_weigh(house.auction)) == 2


def test_no_result_is_proposed_on_weights_from_before_a_withdrawal():
    house = AccountsHouse().mix().announce()
    withdrawals.withdraw_contracts(
        house.lot(), {house.rows("NOTE").get().pk: 100}, by=house.manager, **REASONS
    )
    house.open().usual_bids().close()
    with pytest.raises(Refused, match="must confirm it"):
        house.propose()
    submit_ok(house.manager, "confirm_weights", house.default, house.lot())
    assert lot_weights(house.lot())[house.kestrel.code] == M / 2
    house.release()


def test_a_direct_sale_is_booked_to_its_one_account():
    house = AccountsHouse()
    sale = {"by": house.manager, "description": "To Bank B", "amount": Decimal(M)}
    with pytest.raises(Refused, match="several accounts"):
        positions.sell_directly(house.default, house.rows("SOFR"), **sale)
    for label in ("C-KES", "H-1"):
        positions.sell_directly(house.default, house.default.positions.filter(account=label), **sale)
    assert [cost.account for cost in house.default.costs.all()] == [house.kestrel, None]


def test_a_cost_names_its_account_and_the_auction_that_it_concerns():
    house = AccountsHouse().mix()
    with pytest.raises(Refused, match="released auctions"):
        add_cost(
            house.default, by=house.manager, description="Fees", amount=Decimal(1), concerns=house.auction
        )
    house.open().usual_bids().close().release()
    submit_ok(
        house.manager, "add_cost", house.default, account=house.osprey.pk, concerns=house.auction.pk, **COST
    )
    cost = house.default.costs.get()
    assert (cost.account, cost.concerns, cost.amount) == (house.osprey, house.auction, 1000)


def test_after_the_conclusion_only_a_gain_is_recorded():
    house = House(members="A", lot_count=0)
    house.default.concluded_at = clock.now()
    house.default.save()
    assert "direction" in submit_form(house.manager, "add_cost", house.default, **COST).context["form"].errors
    with pytest.raises(Conflict, match="only a gain"):
        house.add_cost(1)
    submit_ok(house.manager, "add_cost", house.default, **COST | {"direction": "gain"})
    assert house.default.costs.get().amount == -1000


def test_a_hedge_carries_its_cost_to_its_account_and_takes_it_away_again():
    house = AccountsHouse()
    manager, default = house.manager, house.default
    typed = {"contract": "SWAP", "quantity": "10", "account": "C-OSP", "cost": "250,000"}
    assert "Only a hedge has a cost" in submit_refused(manager, "add_position", default, **typed)
    submit_ok(manager, "add_position", default, hedge="on", **typed)
    cost, hedge = default.costs.get(), house.rows("SWAP").get()
    assert (cost.description, cost.amount, cost.account) == ("Hedge: SWAP", 250_000, house.osprey)
    assert "cost is booked to its account" in submit_refused(
        manager, "change_position", default, hedge, account="house"
    )
    positions.split_off(default, house.rows("SWAP"), by=manager, lot=None, contracts=4)
    submit_ok(manager, "remove_position", default, hedge)
    assert default.costs.count() == 1
    positions.remove_positions(default, house.rows("SWAP"), by=manager, reason="A slip")
    assert list(house.osprey.costs.values_list("amount", flat=True)) == [250_000, -250_000]


def test_nothing_that_others_read_may_name_a_customer():
    house = AccountsHouse()
    house.take("contract,quantity,currency,offset_set,account\nOIL,5,USD,Osprey spread,C-OSP\n", further=True)
    house.build("offset_set")
    assert house.rows("OIL").get().lot.name == ""
    house.build(afresh=True, mix_accounts=True)
    for name in ("OSPREY's book", "Rates (c-kes)"):
        assert "bidders must not learn" in submit_refused(
            house.manager, "change_lot", house.auction, house.lot(), name=name
        )
    assert "Leave out “Kestrel”" in submit_refused(
        house.manager, "add_cost", house.default, **COST | {"description": "Kestrel fees"}
    )

    house.specify(name="Heron book").set_times()
    opens_at, closes_at = house.auction.window
    lots.set_times(
        house.auction, by=house.manager, opens_at=opens_at, closes_at=closes_at, circular="For Osprey"
    )
    accounts.add_account(house.default, by=house.manager, name="Heron", margin=Decimal(0))
    page = page_text_for(house.manager, "auction", house.auction)
    assert "lot 1 name a customer account" in page
    assert "The circular names a customer account" in page


def test_bidders_and_the_committee_never_see_whose_positions_they_are():
    house = AccountsHouse().mix().open().usual_bids().close()
    auction, lot, trader = house.auction, house.lot(), house.traders["A"]
    seen = [get_page(house.committee, "desk", auction)]
    house.release()
    for person in (trader, house.committee):
        seen += [get_page(person, name, auction) for name in ("auction", "lots")]
        seen += [get_page(person, "lot", auction, lot), get_page(person, "lot_download", auction, lot, "csv")]
        assert get_page(person, "accounts", house.default).status_code == 403
    seen += [
        get_page(house.committee, "default", house.default),
        get_page(house.committee, "result", auction),
    ]
    seen += [get_page(trader, "own_result", auction), get_page(trader, "trades_download", auction, 1, "csv")]
    assert {page.status_code for page in seen} == {200}
    text = "".join(
        [*(page.getvalue().decode() for page in seen), *Notice.objects.values_list("body", flat=True)]
    )
    assert [secret for secret in (*CUSTOMER_SECRETS, house.osprey.code) if secret in text] == []
