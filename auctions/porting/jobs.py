from collections.abc import Iterable

from django.db.models import Q

from auctions.models import PortingOffer, PortingStatus
from auctions.porting.actions import end_unanswerable_offer
from dmsite.db import clock
from dmsite.runtime.scheduler import Job


def _unanswerable() -> Iterable[int]:
    is_gone = Q(member__defaulted_at__isnull=False) | Q(member__is_active=False)
    offers = PortingOffer.objects.filter(Q(deadline__lte=clock.now()) | is_gone, status=PortingStatus.OPEN)
    return offers.values_list("pk", flat=True)


LAPSE = Job(_unanswerable, end_unanswerable_offer)
