import random
from contextlib import suppress
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from auctions.portfolio.actions import lot_builder, positions
from auctions.portfolio.queries.lot_contents import DraftContents
from auctions.setup.actions import lots
from auctions.setup.queries.checklist import announcement_checks
from dmsite.db import clock
from dmsite.errors import Conflict, Refused
from tests.auctions.portfolio_factories import (
    PortfolioHouse,
    generate_positions_csv,
    selection_query,
    submit_form,
)

CRUDE = ["CRUDE-JUN", "CRUDE-MAR", "CRUDE-OPT"]


@pytest.fixture
def house(db):
    return PortfolioHouse()


def warnings(house):
    checks = announcement_checks(house.auction, clock.now())
    return [problem for check in checks if check.link_label == "Lot builder" for problem in check.problems]


def test_lots_by_group_keep_a_hedge_with_its_set_and_are_previewed_first(house):
    console, address = house.console(), house.auction_url("propose_lots", query="by=group")
    digest = console.get(address).context["digest"]
    assert house.contents() == {}
    assert console.post(address, {"previewed": "another"}).status_code == 409
    console.post(address, {"previewed": digest})
    assert house.contents() == {"energy": [*CRUDE, "GAS-MAR"], "rates": ["BUND-DEC", "SOFR-SEP"]}
    assert [(lot.group, lot.margin) for lot in house.auction.lots.all()] == [
        ("energy", None),
        ("rates", None),
    ]


def test_a_filter_on_the_proposal_narrows_what_is_shown_and_not_what_is_made(house):
    console, address = house.console(), house.auction_url("propose_lots", query="by=group&q=rates")
    shown = console.get(address).context
    assert [lot.name for lot in shown["proposal"].page] == ["rates"]
    console.post(address, {"previewed": shown["digest"]})
    assert list(house.contents()) == ["energy", "rates"]


def test_lots_are_cut_again_by_a_further_column_or_by_two(house):
    house.build("extra:Desk")
    # Bidders read a lot's name, so it does not come from a private column.
    assert [
        (lot.name, sorted(one.contract for one in lot.positions.all())) for lot in house.auction.lots.all()
    ] == [
        ("", ["BUND-DEC"]),
        ("", ["GAS-MAR"]),
        ("", ["CRUDE-JUN", "CRUDE-MAR", "CRUDE-OPT", "SOFR-SEP"]),
    ]
    house.build("group", "currency", afresh=True)
    made = [(lot.name, lot.currency) for lot in house.auction.lots.all()]
    assert made == [("energy, USD", "USD"), ("rates, EUR", "EUR"), ("rates, USD", "USD")]


def test_a_late_hedge_joins_the_lot_of_its_set(house):
    house.build()
    house.take("contract,quantity,currency,offset_set,hedge\nCRUDE-SWAP,-9,USD,crude,yes\n")
    assert warnings(house) == ["Offset set crude is spread over lot 1 and the unassigned positions."]
    assert house.build() == []
    assert (house.rows("CRUDE-SWAP").get().lot, warnings(house)) == (house.lot("1"), [])


def test_too_many_lots_are_refused(db):
    house = PortfolioHouse("contract,quantity,currency\n" + "".join(f"C{at},1,USD\n" for at in range(201)))
    with pytest.raises(Refused, match="201 lots"):
        house.build("contract")


def test_excused_members_have_no_requirement_on_that_lot_or_its_slices(house):
    house.build()
    console = house.console()
    address = house.auction_url("excused_lot", query=selection_query(house.rows("CRUDE-MAR")))
    submit_form(console, address, members=[house.party("C").pk], reason="Does not clear oil", name="Oil")
    assert house.contents()["Oil"] == CRUDE
    submit_form(console, house.auction_url("slice_lot", house.lot("3").pk))
    due = console.get(house.auction_url("lot_builder")).context["requirements"]
    assert [(due[code].members, due[code].excused) for code in "134"] == [(3, 0), (2, 1), (2, 1)]
    house.build(afresh=True)
    assert house.contents()["Oil (2 of 2)"] == CRUDE


def test_slices_are_equal_and_break_no_set(house):
    house.build()
    house.confirm()
    lot_builder.slice_lot(house.lot("1"), by=house.manager, parts=2)
    assert house.parts("CRUDE-MAR") == [(500, 2000000)] * 2
    assert sorted(house.parts("CRUDE-JUN")) == [(-401, Decimal("1501872.66")), (-400, Decimal("1498127.35"))]
    assert [house.lot(code).margin for code in "13"] == [Decimal("4000000.01"), 4000000]
    lot_builder.slice_lot(house.lot("3"), by=house.manager, parts=30)
    assert DraftContents(house.auction).broken == {}
    hedge = house.lot("1").positions.filter(hedge=True)
    positions.move_positions(house.default, hedge, by=house.manager, lot=house.lot("3"))
    assert list(DraftContents(house.auction).broken) == ["crude"]


def test_a_lot_too_small_to_slice_is_left_whole(db):
    house = PortfolioHouse("contract,quantity,currency\nX,2,USD\n")
    with pytest.raises(Refused, match="too few contracts"):
        lot_builder.slice_lot(house.build()[0], by=house.manager, parts=3)
    assert house.contents() == {"other": ["X"]}


def test_mixed_currencies_get_no_suggestion_until_their_rate_is_given(house):
    house.build()
    console = house.console()
    rows = console.get(house.auction_url("value_lots")).context["form"].rows
    # 70,000 − 55,669.50 − 100 + 975
    assert [row["suggested"] for row in rows] == [(Decimal("8000000.01"), Decimal("15205.5")), (None, None)]
    submit_form(
        console,
        house.auction_url("value_lots", query="EUR=1.1"),
        **{f"margin_{house.lot('1').pk}": "5,000,000"},
    )
    # 2,000,000 + 1.1 × 1,000,000, and −388,000 + 1.1 × 26,000
    values = [(lot.margin, lot.mark) for lot in house.auction.lots.all()]
    assert values == [(5000000, Decimal("15205.5")), (3100000, -359400)]


def test_a_figure_typed_on_an_unticked_lot_is_not_dropped_silently(house):
    house.build()
    typed = {f"margin_{house.lot('2').pk}": "5"}
    assert submit_form(house.console(), house.auction_url("value_lots"), **typed).status_code == 422


def test_the_checklist_warns_of_a_lot_that_changed_since_its_margin_was_confirmed(house):
    house.build()
    house.confirm()
    stale = DraftContents(house.auction).lots[0].digest
    positions.split_off(house.default, house.rows("GAS-MAR"), by=house.manager, lot=house.lot(), contracts=7)
    assert warnings(house) == []
    positions.move_positions(house.default, house.rows("GAS-MAR"), by=house.manager, lot=None)
    assert warnings(house) == ["Lot 1 has changed since its margin was confirmed."]
    valuation = lot_builder.Valuation(Decimal(1), None, stale)
    with pytest.raises(Conflict):
        lot_builder.confirm_values(house.auction, {house.lot().pk: valuation}, by=house.manager, rates={})
    house.specify(margin=Decimal(7000000))
    assert warnings(house) == []


def test_the_builder_is_for_drafts(house):
    house.build()
    house.confirm().announce()
    console = house.console()
    assert "to a draft only" in console.get(house.auction_url("lot_builder")).text
    assert console.post(house.auction_url("slice_lot", house.lot().pk), {"parts": 2}).status_code == 409


@pytest.mark.parametrize("seed", range(3))
def test_every_operation_conserves_quantities_and_margins(db, seed):
    draw, house = random.Random(seed), PortfolioHouse(generate_positions_csv(40, seed))
    before, default, by = house.sums(), house.default, house.manager
    house.build()
    for _ in range(20):
        pks = list(default.positions.values_list("pk", flat=True))
        some = default.positions.filter(pk__in=draw.sample(pks, draw.randint(1, 12)))
        lot = draw.choice(list(house.auction.lots.all()) or [positions.new_draft_lot(default, by=by)])
        target = draw.choice([lot, None])
        with suppress(Refused):
            match draw.randrange(7):
                case 0:
                    positions.move_positions(default, some, by=by, lot=target)
                case 1:
                    positions.split_off(
                        default, some, by=by, lot=target, percent=Decimal(draw.randint(1, 999)) / 10
                    )
                case 2:
                    positions.split_off(default, some, by=by, lot=target, contracts=draw.randint(1, 30))
                case 3:
                    lot_builder.slice_lot(lot, by=by, parts=draw.randint(2, 5))
                case 4:
                    house.build(draw.choice(["currency", "extra:Desk"]), afresh=draw.random() < 0.5)
                case 5:
                    lot_builder.make_excused_lot(
                        house.auction, some, by=by, members=[house.party("A")], reason="No"
                    )
                case 6:
                    lots.remove_lot(lot, by=by)
        contents = DraftContents(house.auction)
        assert house.sums() == before
        assert (
            sum(len(one.held) for one in contents.lots) + contents.unassigned.count
            == default.positions.count()
        )
        assert not default.positions.filter(quantity=0).exists()
    assert house.take(generate_positions_csv(40, seed)).unchanged == 40


def test_queries_do_not_grow_with_positions_or_lots(db):
    def counts(size, members):
        house = PortfolioHouse(generate_positions_csv(size), members=members)
        console, counted = house.console(), []
        pages = [house.auction_url(name) for name in ("lot_builder", "value_lots")]
        pages += [house.url("positions"), house.auction_url("propose_lots", query="by=offset_set&afresh=on")]
        for page in [None, *pages]:
            with CaptureQueriesContext(connection) as queries:
                assert console.get(page).status_code == 200 if page else house.build("offset_set")
            counted.append(len(queries))
        return counted

    assert counts(20, "AB") == counts(300, "CDEF")


def test_a_rate_that_comes_with_the_confirmation_is_kept_and_a_bad_one_is_refused(house):
    house.build()
    address = house.auction_url("value_lots")
    assert "Correct the exchange rate" in submit_form(house.console(), address, EUR="about 1").text
    assert house.lot("1").margin is None
    assert submit_form(house.console(), address, EUR="1.1").status_code == 302
    assert house.lot("1").rates == {"EUR": "1.1"}
