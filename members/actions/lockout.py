from datetime import datetime

from django.db import transaction

from dmsite import audit
from members.models import Firm, Token, User


@transaction.atomic
def mark_defaulted(firm: Firm, *, by: User, at: datetime) -> None:
    """A defaulter's people lose access at once: an inactive person has no session and no token."""
    firm.defaulted_at = at
    firm.save(update_fields=["defaulted_at"])
    Token.objects.filter(user__firm=firm, revoked_at=None).update(revoked_at=at)
    locked_out = firm.people.filter(is_active=True).update(is_active=False)
    audit.record("firm.defaulted", firm, by=by, people_locked_out=locked_out)
