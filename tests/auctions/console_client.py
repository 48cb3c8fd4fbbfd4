"""Using the console's pages as a person would. `rows` are what the page's address names, in order."""

from django.apps import apps
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from tests.auctions.factories import NO_COMMITTEE
from tests.auctions.portal_client import fields_of
from tests.members.factories import sign_in
from tests.members.helpers import words

WHY = {"reason": "The market is thin", "not_practicable": NO_COMMITTEE}
_RECORD = ("auctions", "waterfall", "members.DepositEntry", "dmsite.AuditEntry")


def address(name, *rows):
    return reverse(name, args=[getattr(row, "pk", row) for row in rows])


def visit(person, name, *rows):
    return sign_in(Client(), person).get(address(name, *rows))


def read(person, name, *rows):
    page = visit(person, name, *rows)
    assert page.status_code == 200
    return words(page)


def send(person, name, /, *rows, **typed):
    """Send the page's form as it came, with these entries. None clears a box."""
    return _fill(visit(person, name, *rows), typed)


def _fill(page, typed):
    entries = {field: value for field, value in (fields_of(page) | typed).items() if value is not None}
    return page.client.post(page.request["PATH_INFO"], entries)


def do(person, name, /, *rows, **typed):
    answer = send(person, name, *rows, **typed)
    assert answer.status_code == 302, words(answer)
    return answer


def press(person, name, *rows):
    """The words of the page that a lone button leads to."""
    return words(sign_in(Client(), person).post(address(name, *rows), follow=True))


def refused(person, name, /, *rows, **typed):
    """The words of the refusal, which must have changed nothing."""
    page, before = visit(person, name, *rows), record()
    answer = _fill(page, typed)
    assert answer.status_code in (409, 422)
    assert record() == before
    return words(answer)


def record():
    models = [m for m in apps.get_models() if m._meta.app_label in _RECORD or m._meta.label in _RECORD]
    return {model: list(model.objects.order_by("pk").values_list()) for model in models}


def typed_time(moment):
    return f"{timezone.localtime(moment):%Y-%m-%dT%H:%M}"
