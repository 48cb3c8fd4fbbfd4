"""Using the console's pages as a person would. `rows` are what the page's address names, in order."""

from django.apps import apps
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from tests.auctions.factories import NO_COMMITTEE
from tests.auctions.portal_client import form_fields
from tests.members.factories import sign_in
from tests.members.helpers import page_text

REASONS = {"reason": "The market is thin", "not_practicable": NO_COMMITTEE}
_SNAPSHOT_MODELS = ("auctions", "waterfall", "members.DepositEntry", "dmsite.AuditEntry")


def url_for(name, *rows):
    return reverse(name, args=[getattr(row, "pk", row) for row in rows])


def get_page(person, name, *rows):
    return sign_in(Client(), person).get(url_for(name, *rows))


def page_text_for(person, name, *rows):
    page = get_page(person, name, *rows)
    assert page.status_code == 200
    return page_text(page)


def submit_form(person, name, /, *rows, **typed):
    """Send the page's form as it came, with these entries. None clears a box."""
    return _fill(get_page(person, name, *rows), typed)


def _fill(page, typed):
    entries = {field: value for field, value in (form_fields(page) | typed).items() if value is not None}
    return page.client.post(page.request["PATH_INFO"], entries)


def submit_ok(person, name, /, *rows, **typed):
    answer = submit_form(person, name, *rows, **typed)
    assert answer.status_code == 302, page_text(answer)
    return answer


def press_button(person, name, *rows):
    """The words of the page that a lone button leads to."""
    return page_text(sign_in(Client(), person).post(url_for(name, *rows), follow=True))


def submit_refused(person, name, /, *rows, **typed):
    """The words of the refusal, which must have changed nothing."""
    page, before = get_page(person, name, *rows), database_snapshot()
    answer = _fill(page, typed)
    assert answer.status_code in (409, 422)
    assert database_snapshot() == before
    return page_text(answer)


def database_snapshot():
    models = [
        m
        for m in apps.get_models()
        if m._meta.app_label in _SNAPSHOT_MODELS or m._meta.label in _SNAPSHOT_MODELS
    ]
    return {model: list(model.objects.order_by("pk").values_list()) for model in models}


def typed_time(moment):
    return f"{timezone.localtime(moment):%Y-%m-%dT%H:%M}"
