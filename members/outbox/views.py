"""The managers' page of mail that has not gone out."""

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST

from dmsite.records import mail
from dmsite.web.pages import button_action
from dmsite.web.tables import paginate
from members.models import Role
from members.permissions import AuthenticatedRequest, role_required


@role_required(Role.MANAGER)
def outbox(request: AuthenticatedRequest) -> HttpResponse:
    # A body may hold a link that signs its reader in, so no manager sees one.
    mails = mail.unsent_mail().defer("body")
    context = {
        "rows": paginate(request, mails, search=["to", "subject"], sorts=["to", "queued_at"]),
        "failing": mail.count_failing(),
        "given_up": mail.given_up().exists(),
        "sends_mail": settings.SENDS_MAIL,
    }
    return render(request, "members/outbox/outbox.html", context)


@role_required(Role.MANAGER)
@require_POST
def retry(request: AuthenticatedRequest, mail_id: int | None = None) -> HttpResponse:
    mails = mail.unsent_mail() if mail_id is None else mail.unsent_mail().filter(pk=mail_id)
    return button_action(
        request,
        lambda: mail.retry(mails, by=request.user),
        done="Trying again now. Reload this page in a few seconds: mail that has gone out leaves the list.",
        back=reverse("outbox"),
    )


@role_required(Role.MANAGER)
@require_POST
def dismiss(request: AuthenticatedRequest, mail_id: int | None = None) -> HttpResponse:
    mails = mail.given_up() if mail_id is None else mail.given_up().filter(pk=mail_id)
    return button_action(
        request,
        lambda: mail.dismiss(mails, by=request.user),
        done="Dismissed. If the address is wrong, change it, or its next mail will fail too.",
        back=reverse("outbox"),
    )
