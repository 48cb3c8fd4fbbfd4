from django import template

from auctions.notices.queries import unread_notices_of
from members.models import User

register = template.Library()


@register.simple_tag
def unread_notices(user: User) -> int:
    return unread_notices_of(user).count()
