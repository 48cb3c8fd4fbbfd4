"""The caller's notices."""

from django.conf import settings
from django.http import HttpResponse
from ninja import Router

from auctions.api import parameters, schemas
from auctions.api.auth import ApiRequest, json_response
from auctions.models import Notice
from auctions.notices.queries import notices_for
from auctions.parties.actions.undertakings import record_viewings
from auctions.parties.queries.barred_lots import readable_body
from auctions.permissions import needs_undertaking

router = Router(tags=["Notices"])
_MAX_LIMIT = 1000


@router.get("notices", response=schemas.response_schemas(list[schemas.Notice], 422), url_name="notices")
def list_notices(request: ApiRequest, after: str = "0", limit: str = "200") -> HttpResponse:
    """Those after that id, oldest first. A `Link` header leads to the rest. They stay unread in the portal."""
    user, most = request.auth, parameters.read_limit(limit, _MAX_LIMIT)
    later = notices_for(user).filter(pk__gt=parameters.read_id(after or "0", "after"))
    found = list(later.select_related("party__auction__default").order_by("pk")[: most + 1])
    page = found[:most]
    defaults = {notice.auction.default for notice in page if notice.auction}
    barred = {default for default in defaults if needs_undertaking(user, default)}
    readable = {notice for notice in page if not (notice.auction and notice.auction.default in barred)}
    record_viewings(
        [
            (each.party, f"Notice {each.pk}: {each.subject}")
            for each in page
            if each.party and each in readable
        ],
        by=user,
    )
    return json_response(
        [_notice(notice, with_body=notice in readable) for notice in page],
        headers=parameters.next_page(request, "after", page[-1].pk) if found[most:] else None,
    )


def _notice(notice: Notice, *, with_body: bool) -> schemas.Notice:
    default = notice.auction.default if notice.auction else notice.default
    return {
        "id": notice.pk,
        "kind": notice.kind,
        "subject": notice.subject,
        "body": readable_body(notice) if with_body else None,
        "sent_at": notice.sent_at,
        "auction": notice.auction_id,
        "default": default.pk if default else None,
        "drill": bool(default and default.is_drill),
        "url": settings.SITE_URL + notice.get_absolute_url(),
        "log_number": notice.log_number,
        "log_hash": notice.log_hash,
    }
