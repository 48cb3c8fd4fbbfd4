"""Changes to the register and to access take turns, by locking the managers' rows."""

from django.core.exceptions import PermissionDenied

from members.models import Role, User
from members.people import queries
from members.permissions import require_role


def lock_managers() -> list[User]:
    return list(queries.managers().select_for_update(no_key=True).order_by("pk"))


def lock_register(by: User) -> None:
    """Also checks that `by` is a real manager, and was not removed while waiting."""
    require_role(by, Role.MANAGER)
    if by not in lock_managers():
        raise PermissionDenied("You are not one of the clearing house's managers.")
