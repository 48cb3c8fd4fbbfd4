import pytest

from auctions.bidding.actions.mistakes import report_mistake
from dmsite.errors import Refused
from tests.auctions.console_client import get_page, page_text_for, submit_ok, submit_refused, url_for
from tests.auctions.factories import House
from tests.auctions.portal_client import stored_bids

pytestmark = pytest.mark.django_db
MEANT = {"size": "50", "price": "-13000000"}


def report(house, correction=None):
    return report_mistake(
        house.party("B"), by=house.traders["B"], bid_number=1, explanation="A slip", correction=correction
    )


@pytest.mark.parametrize(
    ("answer", "price", "non_bidders", "told"),
    [
        ("correct", "-13000000.00", [], "is corrected"),
        ("withdraw", "-30000000.00", ["B"], "is withdrawn"),
        ("refuse", "-12000000.00", [], "stands"),
    ],
)
def test_the_result_waits_for_the_answer_and_the_original_stays(answer, price, non_bidders, told):
    house = House().open().usual_bids().close()
    page = (house.manager, "answer_mistake", house.auction, report(house, MEANT))
    with pytest.raises(Refused, match="awaits an answer"):
        house.propose()
    assert "13,000,000" in page_text_for(*page)
    submit_ok(*page, answer=answer, reason="We heard the call")
    assert "already been" in submit_refused(*page, answer="refuse", reason="Again")
    assert told in house.notices("B", "mistake")[0].body
    result = house.release()
    assert (result["lots"]["1"]["price"], result["non_bidders"]) == (price, non_bidders)
    assert stored_bids(house, "B")[0]["price"] == "-12000000"


def test_under_iceu_a_mistake_can_only_be_withdrawn():
    house = House("iceu-2020").open().usual_bids().close()
    with pytest.raises(Refused, match="withdrawn but not corrected"):
        report(house, MEANT)
    page = (house.manager, "answer_mistake", house.auction, report(house))
    assert "valid choice" in submit_refused(*page, answer="correct", reason="Why not")


@pytest.mark.parametrize("page", ["desk", "propose"])
def test_the_desk_leads_to_the_report_that_holds_up_the_proposal(page):
    house = House().open().usual_bids().close()
    link = url_for("answer_mistake", house.auction, report(house))
    assert link in get_page(house.manager, page, house.auction).text
    assert "reports a mistake" not in page_text_for(house.committee, "desk", house.auction)
