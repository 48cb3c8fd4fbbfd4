import pytest

from auctions.models import Notice
from tests.auctions.console_client import get_page, submit_ok
from tests.auctions.factories import House
from tests.members.helpers import audit_details

pytestmark = pytest.mark.django_db


def test_a_message_reaches_every_admitted_firm_at_one_moment_as_text():
    house = House().admit("X", "A").announce()
    house.invite("Y", "B")
    submit_ok(house.manager, "send_message", house.auction, text="Call at <b>noon</b>")
    sent = Notice.objects.filter(kind="message")
    assert {notice.party.code for notice in sent} == set("ABCX")
    assert len({notice.sent_at for notice in sent}) == 1
    assert "&lt;b&gt;noon" in get_page(house.traders["X"], "notice", house.notices("X", "message")[0]).text
    assert audit_details("message.sent") == [{"text": "Call at <b>noon</b>"}]
