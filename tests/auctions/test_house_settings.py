"""The clearing house's name, time zone and holidays."""

from datetime import UTC, date, datetime, timedelta

import pytest
from django.test import Client
from django.urls import reverse

from auctions.preconditions import excusal_request_deadline
from dmsite import house
from dmsite.db import clock
from dmsite.models import HouseSettings
from dmsite.runtime.job_runner import JobRunner
from dmsite.runtime.scheduler import Job
from tests.api.client import api_client
from tests.auctions.factories import House
from tests.members import factories
from tests.members.helpers import audit_details, page_text

pytestmark = pytest.mark.django_db
USUAL = {"name": "The clearing house", "time_zone": "UTC", "holidays": ""}
NOON = datetime(2031, 1, 6, 12, tzinfo=UTC)


def save(manager, **fields):
    return factories.sign_in(Client(), manager).post(reverse("house_settings"), USUAL | fields, follow=True)


def test_a_change_is_logged_and_times_are_shown_and_typed_in_the_new_zone():
    scene = House()
    page = save(
        scene.manager, name="Linden  Clearing", time_zone="Asia/Tokyo", holidays="2031-01-02\n2031-01-01"
    )
    assert "· Linden Clearing" in page_text(page)
    assert audit_details("house_settings.changed") == [
        {
            "name": "Linden Clearing",
            "time_zone": "Asia/Tokyo",
            "holidays": ["2031-01-01", "2031-01-02"],
            "before": {"name": "The clearing house", "time_zone": "UTC", "holidays": []},
        }
    ]
    console, times = factories.sign_in(Client(), scene.manager), reverse("times", args=[scene.auction.pk])
    assert "(Asia/Tokyo)" in page_text(console.get(times))
    console.post(times, {"opens_at": "2031-01-06T21:00", "closes_at": "2031-01-06T23:00"})
    scene.auction.refresh_from_db()
    assert scene.auction.opens_at == NOON


def test_every_page_token_and_job_sees_another_processs_change_at_once():
    api, seen = api_client(factories.person()), []
    HouseSettings.objects.create(name="First")
    assert "· First" in page_text(Client().get(reverse("account_login")))
    HouseSettings.objects.update(name="Second")
    api.get()
    assert house.house_name() == "Second"
    HouseSettings.objects.update(name="Third", time_zone="Asia/Tokyo")
    JobRunner().run(
        "a job", Job(list, lambda _: seen.extend([house.house_name(), clock.format_time(NOON)])), 1
    )
    assert seen == ["Third", "6 Jan 2031 21:00 JST"]


def test_the_environment_wins(settings):
    manager = factories.person()
    save(manager, name="Console", time_zone="Asia/Tokyo", holidays="2031-01-01")
    settings.HOUSE_NAME, settings.TIME_ZONE, settings.HOUSE_HOLIDAYS = (
        "Server",
        "Europe/Paris",
        {date(2031, 5, 1)},
    )
    settings.HOUSE_SETTINGS_IN_ENVIRONMENT = {
        "name": "DMS_HOUSE_NAME",
        "time_zone": "DMS_TIME_ZONE",
        "holidays": "DMS_HOLIDAYS",
    }
    assert "The server's DMS_TIME_ZONE sets this" in page_text(save(manager, name="Again"))
    assert house.current() == house.House("Server", "Europe/Paris", {date(2031, 5, 1)})
    assert clock.format_time(NOON) == "6 Jan 2031 13:00 CET"
    assert HouseSettings.objects.get().name == "Console"


@pytest.mark.parametrize(
    ("field", "typed", "cause"),
    [
        ("holidays", "2031-01-01 01/02/2031", "“01/02/2031” is not a date"),
        ("holidays", "2031-02-30", "“2031-02-30” is not a date"),
        ("time_zone", "../etc", "Select a valid choice"),
        ("name", "A\x07B", "A name is plain text"),
    ],
)
def test_bad_input_is_named_and_kept(field, typed, cause):
    page = save(factories.person(), **{field: typed})
    assert (page.status_code, page.context["form"][field].value()) == (422, typed)
    assert cause in page.context["form"].errors[field][0]
    assert not HouseSettings.objects.exists()


def test_a_holiday_is_no_business_day_and_a_deadline_that_was_shown_is_never_cut_short():
    clock.move_to(NOON + timedelta(hours=12))  # Tuesday, 00:00.
    scene = House("icc-2023")
    save(scene.manager, holidays="2031-01-07")
    auction = scene.announce(notice=timedelta(hours=15)).auction
    # The three business hours would begin on Wednesday, so requests may come until bidding opens.
    assert excusal_request_deadline(auction) == auction.opens_at
    assert "cut short the time to ask to be excused" in page_text(save(scene.manager))
    assert house.current().holidays == {date(2031, 1, 7)}
    scene.open()
    save(scene.manager)
    assert excusal_request_deadline(auction) == datetime(2031, 1, 7, 12, tzinfo=UTC)
