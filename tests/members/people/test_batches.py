"""Inviting people from a file or from the members' trader columns, and approving them together."""

import re
from io import BytesIO
from pathlib import Path

import pytest
from django.test import Client
from django.urls import reverse
from openpyxl import Workbook
from openpyxl.styles import Font

from dmsite.db import clock
from members.models import AccessChange, AccessNews, Firm, InvitationBatch, User
from members.people.actions import access
from members.people.files import read_people
from tests.api.client import api_client
from tests.members import factories
from tests.members.helpers import audit_details, choose_password, link_in, mails_to, page_text

SAMPLE = Path(__file__).parents[2] / "samples" / "people.csv"
PEOPLE = "Company,First name,Surname,E-Mail\nALD,Ann,Archer,ANN@alder.example\n\uff41lder bank.,Ben,Baker,ben@alder.example\n"
MEMBERS = (
    "id,name,fund,Trader 1,Trader 1 e-mail,Backup trader email\n"
    "N1,North,5,Nia Noon,nia@north.example,Ned Nye <ned@north.example>\nS1,South,5,Sam Snow,sam-at-south,\n"
)


def preview(console, text, page="import_people"):
    return console.post(reverse(page), {"pasted": text}, follow=True)


def confirm(console, shown):
    digest = re.search(r'name="previewed" value="(\w+)"', shown.text)[1]
    return console.post(shown.wsgi_request.path, {"previewed": digest}, follow=True)


def approval():
    return reverse("approve_batch", args=[InvitationBatch.objects.last().pk])


@pytest.fixture
def second(manager):
    return factories.person()


def test_the_sample_is_read():
    assert [tuple(row.values()) for row in read_people(SAMPLE.read_bytes()).rows] == [
        ("ann.archer@alder.example", "Ann Archer", "trader", "ALD"),
        ("zoe@alder.example", "Zoë O'Brien", "viewer", "ALD"),
        ("ben@birch.example", "Baker, Ben", "trader", "0042"),
        ("soren@cedar.example", "Søren Müller", "trader", "Cedar Markets"),
        ("dee@house.example", "Dee Dale", "auditor"),
    ]


def test_someone_who_is_struck_through_is_asked_about():
    book, file = Workbook(), BytesIO()
    for row in (["firm", "email"], ["A", "ann@a.example"], ["A", "ben@a.example"]):
        book.active.append(row)
    book.active["B3"].font = Font(strike=True)
    book.save(file)
    assert "struck through in row 3" in str(read_people(file.getvalue()).errors[0])


def test_only_a_second_manager_who_has_just_signed_in_approves_and_may_leave_someone_out(
    console, bank, second, settings
):
    settings.SENDS_MAIL = True
    assert "approve the 2 invitations" in page_text(confirm(console, preview(console, PEOPLE)))
    assert not AccessChange.objects.exclude(digest="").exists()
    assert console.post(approval()).status_code == 409
    assert "confirm" in factories.sign_in(Client(), second, fresh=False).post(approval())["Location"]
    assert not AccessChange.objects.filter(is_approved=True).exists()

    other, ben = factories.sign_in(Client(), second), AccessChange.objects.get(name="Ben Baker")
    assert "2 invitations from the pasted cells" in page_text(other.get(reverse("people")))
    done = other.post(approval(), {"leave_out": [ben.pk]}, follow=True)
    assert "being mailed: 1 invitation." in page_text(done)
    assert not link_in(done.text)
    assert other.post(approval()).status_code == 409
    assert mails_to("ben@alder.example") == []
    [mail] = mails_to("ann@alder.example")
    choose_password(Client(), link_in(mail))
    assert list(bank.people.values_list("name", "role")) == [("Ann Archer", "trader")]
    assert [len(audit_details(f"access.{what}")) for what in ("requested", "approved", "cancelled")] == [
        2,
        1,
        1,
    ]
    assert AccessNews.objects.filter(firm=bank, text__startswith="Asked for").count() == 1
    assert "Invite 1 person" in page_text(preview(console, PEOPLE))


def test_a_batch_is_cancelled_whole_and_a_defaulters_people_get_no_link(console, bank, second, manager):
    confirm(console, preview(console, PEOPLE))
    console.post(reverse("cancel_batch", args=[InvitationBatch.objects.get().pk]))
    assert not AccessChange.objects.filter(closed_at=None).exists()
    confirm(console, preview(console, PEOPLE))
    access.mark_defaulted(bank, by=manager, at=clock.now())
    factories.sign_in(Client(), second).post(approval())
    assert not AccessChange.objects.filter(closed_at=None).exists()


def test_a_lone_manager_gets_the_links_which_stop_once_there_is_a_second(console, bank):
    shown = confirm(console, preview(console, PEOPLE))
    ann, ben = re.findall(r"/accounts/link/\?key=[\w-]+", shown.text)
    choose_password(Client(), ann)
    second = factories.person()
    choose_password(Client(), ben)
    assert bank.people.count() == 1
    factories.sign_in(Client(), second).post(approval())
    choose_password(Client(), ben)
    assert bank.people.count() == 2


def test_a_bad_row_is_named_and_nobody_is_invited(console, bank, trader):
    factories.member("AL2", name="Alder Bank")
    for row, cause in {
        "ALD,ann at alder,": "is not one e-mail address",
        "ALD,ok@alder.example,": "is in row 2 too",
        "ELM,a@elm.example,": "No firm in the register has the id or name “ELM”",
        "Alder Bank,a@alder.example,": "Several firms are called",
        ",a@alder.example,": "belongs to a firm",
        "ALD,a@alder.example,manager": "goes with no firm",
        "ALD,a@alder.example,boss": "is not Trader, Viewer",
        f"AL2,{trader.email},": "has access already, with another role or firm",
    }.items():
        shown = preview(console, f"firm,email,role\nALD,ok@alder.example,\n{row}\n")
        assert cause in page_text(shown)
        assert "Row 3" in page_text(shown)
        assert console.post(shown.wsgi_request.path, {"previewed": ""}).status_code == 422
    assert not AccessChange.objects.exists()


def test_a_preview_that_is_out_of_date_invites_nobody(console, bank, manager):
    shown = preview(console, PEOPLE)
    access.invite(by=manager, email="ann@alder.example", name="Ann", role="trader", firm=bank)
    assert confirm(console, shown).status_code == 409
    assert not InvitationBatch.objects.exists()


def test_trader_columns_invite_and_a_slip_in_them_keeps_no_member_out(console, second):
    shown = preview(console, MEMBERS, "import_members")
    assert "“sam-at-south” is not one e-mail address" in page_text(shown)
    confirm(console, shown)
    assert Firm.objects.count() == 2
    assert list(AccessChange.objects.values_list("name", "email", "role", "firm__code", "is_approved")) == [
        ("Nia Noon", "nia@north.example", "trader", "N1", False),
        ("Ned Nye", "ned@north.example", "trader", "N1", False),
    ]
    assert "nothing to import" in page_text(preview(console, MEMBERS, "import_members"))


def test_the_members_file_lets_nobody_back_in_and_through_the_api_invites_nobody(console, manager):
    loaded = api_client(manager).call("PUT", "members", MEMBERS).json()
    assert "Nobody was invited" in loaded["warnings"][-1]
    assert not AccessChange.objects.exists()
    User.objects.create(
        email="nia@north.example", role="trader", firm=Firm.objects.get(code="N1"), is_active=False
    )
    shown = preview(console, MEMBERS, "import_members")
    assert "nia@north.example was removed" in page_text(shown)
    confirm(console, shown)
    assert AccessChange.objects.get().email == "ned@north.example"
