from django.http import Http404, HttpResponse

from auctions.queries.sight import Sight
from auctions.views.doors import in_auction
from dmsite.downloads import json_download
from members.access import Request
from members.models import FIRM_ROLES
from waterfall.queries.proofs import proof_for


@in_auction(*FIRM_ROLES)
def inclusion_proof(_request: Request, sight: Sight) -> HttpResponse:
    if not (proof := proof_for(sight.own)):
        raise Http404
    return json_download(proof, f"Proof for receipt {proof['receipt']}")
