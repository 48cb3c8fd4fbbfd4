from django import template

from auctions.notices.queries import notices_for
from members.models import User

register = template.Library()


@register.simple_tag
def unread_notices(user: User) -> int:
    return notices_for(user).filter(read_at=None).count()
