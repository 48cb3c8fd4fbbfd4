from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection

from dmsite.db import clock
from dmsite.errors import Refused
from dmsite.models import AuditEntry, Mail
from dmsite.records import audit, mail
from members.files import read_members
from members.models import Role
from members.people.actions import access
from members.register.actions import firms
from tests.members import factories
from tests.stack.processes import wait_until

pytestmark = pytest.mark.django_db
ANN, BOB = "ann@test.example", "bob@test.example"


def queue(*addresses):
    mail.queue_mail((to, "Bidding\nopens: <b>Zürich</b>", "Your secret link") for to in addresses)


def send_due():
    for mail_id in mail.SEND.due():
        mail.SEND.run(mail_id)


def test_nothing_is_queued_without_a_mail_server():
    queue(ANN)
    assert not Mail.objects.exists()


def test_a_mail_is_sent_once_and_its_body_is_then_blanked(mail_server):
    queue(ANN)
    for _ in range(2):
        mail.SEND.run(Mail.objects.get().pk)
    [message] = mail_server.received
    assert (message["To"], message["Subject"]) == (ANN, "Bidding opens: <b>Zürich</b>")
    assert message.get_content().strip() == "Your secret link"
    assert Mail.objects.get().body == ""


def test_a_refused_mail_stops_no_other_waits_longer_each_time_and_goes_in_the_end(mail_server):
    mail_server.refused.add(ANN)
    mail_server.refusal = "450 Mailbox busy"
    queue(ANN, BOB)
    for seconds in (2, 4, 8):
        before = clock.now()
        send_due()
        letter = Mail.objects.get(to=ANN)
        assert before <= letter.next_try_at - timedelta(seconds=seconds) <= clock.now()
        clock.move_to(letter.next_try_at + timedelta(seconds=1))
    assert letter.last_error == "The mail server refused it: 450 Mailbox busy"
    assert not mail.SEND.is_blocked()
    assert (mail_server.recipients(), mail.count_failing()) == ([BOB], 1)
    mail_server.refused.clear()
    send_due()
    assert (mail_server.recipients(), mail.count_failing()) == ([ANN, BOB], 0)


def test_one_failure_to_connect_puts_off_every_mail_until_the_server_is_back(mail_server):
    queue(ANN, BOB)
    mail_server.stop()
    mail.SEND.run(mail.SEND.due()[0])
    assert [letter.last_error for letter in mail.unsent_mail()] == [
        "The mail server cannot be reached: Connection refused"
    ] * 2
    assert mail.SEND.is_blocked()
    mail_server.start()
    clock.move_to(clock.now() + timedelta(minutes=1))
    send_due()
    assert mail_server.recipients() == [ANN, BOB]


@pytest.mark.django_db(transaction=True)
def test_a_slow_mail_server_holds_up_no_writer_and_no_second_sender_repeats_the_mail(mail_server):
    def send_apart():
        send_due()
        connection.close()

    queue(ANN)
    mail_server.holding = True
    with ThreadPoolExecutor() as threads:
        sending = threads.submit(send_apart)
        try:
            wait_until(lambda: mail_server.held)
            audit.record("test.written", None, by="test")
            send_due()
        finally:
            mail_server.holding = False
        sending.result()
    assert (mail_server.held, mail_server.recipients()) == (1, [ANN])


def test_a_manager_sees_a_mail_that_was_given_up_but_not_its_body_and_retries_it(mail_server, client):
    mail_server.refused.add(ANN)
    mail_server.refusal = "450 Mailbox busy"
    queue(ANN)
    clock.move_to(clock.now() + timedelta(days=4))
    send_due()
    client.force_login(factories.person())
    page = client.get("/mail/").text
    assert all(words in page for words in (ANN, "450 Mailbox busy", "Given up", "&lt;b&gt;Zürich"))
    assert "secret link" not in page

    mail_server.refused.clear()
    client.post(f"/mail/{Mail.objects.get().pk}/retry/")
    send_due()
    assert mail_server.recipients() == [ANN]
    assert "All mail has gone out" in client.get("/mail/").text


def test_only_managers_open_the_outbox(client):
    client.force_login(factories.person(Role.AUDITOR))
    assert client.get("/mail/").status_code == client.post("/mail/retry/").status_code == 403


def test_a_permanent_failure_stops_at_once_and_its_alarm_can_be_dismissed(mail_server, client):
    mail_server.refused.add(ANN)
    queue(ANN, "a@[example")
    send_due()
    assert [(letter.attempts, letter.next_try_at) for letter in mail.unsent_mail()] == [(1, None)] * 2
    queue(BOB)
    client.force_login(factories.person())
    assert "Mails that have failed: 2" in client.get("/").text
    assert "Dismiss" in client.get("/mail/").text

    client.post(f"/mail/{Mail.objects.get(to=ANN).pk}/dismiss/")
    assert mail.count_failing() == 1
    client.post("/mail/dismiss/")
    assert "Mails that have failed" not in client.get("/").text
    assert (Mail.objects.get(to=ANN).body, AuditEntry.objects.filter(action="mail.dismissed").count()) == (
        "",
        2,
    )
    mail_server.refused.clear()
    client.post("/mail/retry/")
    send_due()
    assert mail_server.recipients() == [BOB]


def test_an_international_domain_is_not_taken_for_another(mail_server):
    queue("ann@straße.example", "bob@Zürich.example")
    send_due()
    assert mail_server.recipients() == ["ann@xn--strae-oqa.example", "bob@xn--zrich-kva.example"]


@pytest.mark.parametrize(
    "address", ["a@[example", "a@test..example", "a@example", "ä@test.example", "a@☃.example"]
)
def test_an_address_is_checked_wherever_it_is_entered(address):
    manager = factories.person()
    assert "is not an e-mail address" in str(read_members(f"id,name,fund,email\nA,Alder,1,{address}").errors)
    for enter in (
        lambda: access.invite(by=manager, email=address, name="A", role="auditor"),
        lambda: firms.save_member(by=manager, code="A", name="A", currency="USD", fund=1, email=address),
    ):
        with pytest.raises(Refused, match="is not an e-mail address"):
            enter()
