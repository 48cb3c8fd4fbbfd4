from allauth.account.auth_backends import AuthenticationBackend
from django.db.models import QuerySet

from dmsite import prepared
from members.models import User


@prepared.query
def _person(user_id: int) -> QuerySet[User]:
    return User.objects.select_related("firm").filter(pk=user_id).order_by()


class Backend(AuthenticationBackend):  # type: ignore[misc]
    def user_can_authenticate(self, user: User) -> bool:
        return user.may_use_browser

    def get_user(self, user_id: int) -> User | None:
        """Every request asks, so a removed person's sessions end at once."""
        return next((user for user in _person(user_id) if user.may_use_browser), None)
