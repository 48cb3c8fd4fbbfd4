"""The managers' page of mail that has not gone out."""

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST

from dmsite.records import mail
from dmsite.web.pages import button_action
from dmsite.web.tables import listing
from members.models import Role
from members.permissions import Request, for_roles


@for_roles(Role.MANAGER)
def outbox(request: Request) -> HttpResponse:
    # A body may hold a link that signs its reader in, so no manager sees one.
    letters = mail.unsent().defer("body")
    context = {
        "rows": listing(request, letters, search=["to", "subject"], sorts=["to", "queued_at"]),
        "failing": mail.failing(),
        "sends_mail": settings.SENDS_MAIL,
    }
    return render(request, "members/outbox/outbox.html", context)


@for_roles(Role.MANAGER)
@require_POST
def retry(request: Request, mail_id: int | None = None) -> HttpResponse:
    letters = mail.unsent() if mail_id is None else mail.unsent().filter(pk=mail_id)
    return button_action(
        request,
        lambda: mail.retry(letters, by=request.user),
        done="Trying again now. Reload this page in a few seconds: mail that has gone out leaves the list.",
        back=reverse("outbox"),
    )
