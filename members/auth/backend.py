from allauth.account.auth_backends import AuthenticationBackend
from django.db.models import QuerySet

from dmsite import prepared
from members.models import User


@prepared.query
def _user_by_id(user_id: int) -> QuerySet[User]:
    return User.objects.select_related("firm").filter(pk=user_id).order_by()


class AuthBackend(AuthenticationBackend):  # type: ignore[misc]
    def user_can_authenticate(self, user: User) -> bool:
        return user.can_sign_in

    def get_user(self, user_id: int) -> User | None:
        """Every request asks, so a removed person's sessions end at once."""
        return next((user for user in _user_by_id(user_id) if user.can_sign_in), None)
