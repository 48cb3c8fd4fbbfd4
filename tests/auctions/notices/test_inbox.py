from datetime import timedelta

import pytest

from auctions.models import Notice
from auctions.notices import actions, texts
from auctions.notices.queries import unread_notices_of
from dmsite.db import clock
from dmsite.models import AuditEntry
from dmsite.records import audit, mail
from members.models import Role
from tests.auctions.console_client import get_page, page_text_for
from tests.auctions.factories import House

pytestmark = pytest.mark.django_db


def send_mail():
    for mail_id in mail.SEND.due():
        mail.SEND.run(mail_id)


def test_a_notice_keeps_when_it_was_sent_and_who_first_read_it():
    house = House().announce()
    (notice,) = house.notices("A", "requirement")
    viewer = house.viewer("A")
    assert "Your minimum bid requirement" in page_text_for(viewer, "inbox")
    assert get_page(house.traders["B"], "notice", notice).status_code == 404
    assert get_page(house.manager, "notice", notice).status_code == 404
    for person in (viewer, house.traders["A"]):
        clock.move_to(clock.now() + timedelta(hours=1))
        assert f"by {viewer.name}" in page_text_for(person, "notice", notice)
    notice.refresh_from_db()
    assert timedelta(hours=1) <= notice.read_at - notice.sent_at < timedelta(hours=2)
    sent = page_text_for(house.manager, "sent_notices", house.auction)
    assert (sent.count("Unread"), viewer.name in sent) == (5, True)


def test_a_notice_carries_the_head_of_the_audit_log():
    house = House().open()
    before = audit.current_head()
    (notice,) = house.close().notices("A", "closed")
    assert notice.log_number > before.number
    assert AuditEntry.objects.get(number=notice.log_number).hash in page_text_for(
        house.traders["A"], "notice", notice
    )


def test_each_notice_is_mailed_with_a_link_and_no_figure(mail_server):
    house = House().register("A", email="Desk@bank-a.example").open().usual_bids().close()
    house.release()
    send_mail()
    for address in (house.traders["A"].email, "desk@bank-a.example"):
        mails = [message.get_content() for message in mail_server.received if message["To"] == address]
        assert len(mails) == house.party("A").notices.count()
        assert any(house.notices("A", "award")[0].get_absolute_url() in text for text in mails)
    written = " ".join(f"{message['Subject']} {message.get_content()}" for message in mail_server.received)
    assert [secret for secret in ("USD", "000,000", "%", "LONG-1", "Failed Bank") if secret in written] == []


def test_a_failed_mail_is_shown_to_the_house_and_retried(mail_server):
    house = House()
    mail_server.refused.add(house.traders["B"].email)
    mail_server.refusal = "450 Mailbox busy"
    house.announce()
    send_mail()
    assert "Mails that have failed: 2" in page_text_for(house.manager, "home")
    assert "Mails that have failed: 2" in page_text_for(house.manager, "sent_notices", house.auction)
    mail_server.refused.clear()
    clock.move_to(clock.now() + timedelta(minutes=1))
    send_mail()
    assert mail_server.recipients().count(house.traders["B"].email) == 2


def test_a_notice_is_read_for_each_person():
    house = House().announce()
    (notice,) = house.notices("A", "requirement")
    viewer, trader = house.viewer("A"), house.traders["A"]
    get_page(viewer, "notice", notice)
    assert [page_text_for(person, "inbox").count("Unread") for person in (viewer, trader)] == [1, 2]
    get_page(trader, "notice", notice)
    assert notice not in unread_notices_of(trader)


def test_a_notice_read_before_readings_were_kept_stays_read_for_the_whole_firm():
    house = House().announce()
    (notice,) = house.notices("A", "requirement")
    viewer, trader = house.viewer("A"), house.traders["A"]
    Notice.objects.filter(pk=notice.pk).update(read_at=clock.now(), read_by=trader)
    get_page(viewer, "notice", notice)
    assert [notice in unread_notices_of(person) for person in (viewer, trader)] == [False, False]


@pytest.mark.parametrize("of_default", [True, False])
def test_a_notice_outside_any_auction_reaches_its_firm_or_role_alone(mail_server, of_default):
    house = House()
    default, trader = house.auction.default if of_default else None, house.traders["A"]
    actions.notify_firms({trader.firm: texts.message_to_all("For A")}, default=default, link="/account/")
    actions.notify_staff(Role.MANAGER, texts.message_to_all("For managers"), default=default)
    for_managers, for_firm = Notice.objects.all()
    send_mail()
    assert {trader.email, house.manager.email} <= set(mail_server.recipients())
    assert house.traders["B"].email not in mail_server.recipients()
    assert "Unread" in page_text_for(trader, "inbox")
    assert "For A See the details" in page_text_for(trader, "notice", for_firm)
    assert "For managers" in page_text_for(house.manager, "notice", for_managers)
    for person, notice in [(house.traders["B"], for_firm), (house.manager, for_firm), (trader, for_managers)]:
        assert get_page(person, "notice", notice).status_code == 404
