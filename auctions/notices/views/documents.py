"""The circular, the specifications and the requirement notices, as PDF."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.document_store import Issue, content_of, file_name
from auctions.models import Notice
from auctions.notices.documents import notice_issue, specification_issue
from auctions.notices.queries import printable_notices
from auctions.parties.actions.undertakings import note_viewing
from dmsite.web.downloads import file_download
from members.models import Role
from members.permissions import Request


def note_download(sight: Sight, title: str, extension: str) -> None:
    if sight.party:
        note_viewing(sight.party, by=sight.user, what=f"{title} ({extension.upper()})")


def hand_over(sight: Sight, issue: Issue) -> HttpResponse:
    note_download(sight, issue.title, issue.extension)
    return file_download(content_of(issue), file_name(issue.auction, issue.title), issue.extension)


@in_auction(*Role)
def specifications(request: Request, sight: Sight, version: int) -> HttpResponse:
    return hand_over(
        sight, specification_issue(get_object_or_404(sight.auction.specifications, version=version))
    )


@in_auction(*Role)
def circular(request: Request, sight: Sight) -> HttpResponse:
    return _notice(sight, printable_notices(sight).filter(kind="circular").order_by("pk").first())


@in_auction(Role.TRADER, Role.VIEWER)
def requirement(request: Request, sight: Sight) -> HttpResponse:
    return _notice(sight, printable_notices(sight).filter(kind="requirement").order_by("pk").last())


@in_auction(*Role)
def notice(request: Request, sight: Sight, notice_id: int) -> HttpResponse:
    return _notice(sight, printable_notices(sight).filter(pk=notice_id).first())


def _notice(sight: Sight, found: Notice | None) -> HttpResponse:
    if found is None:
        raise Http404
    return hand_over(sight, notice_issue(found))
