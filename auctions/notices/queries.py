from django.db.models import QuerySet

from auctions.models import Notice
from auctions.queries.sight import parties_of
from members.models import User


def notices_for(user: User) -> QuerySet[Notice]:
    notices = Notice.objects.select_related("auction__default")
    if user.drill:
        notices = notices.filter(auction__default_id=user.drill)
    return notices.filter(role=user.role) if user.is_house else notices.filter(party__in=parties_of(user))
