from allauth.account.auth_backends import AuthenticationBackend

from members.models import User


class Backend(AuthenticationBackend):  # type: ignore[misc]
    def user_can_authenticate(self, user: User) -> bool:
        return user.may_use_browser

    def get_user(self, user_id: int) -> User | None:
        """Every request asks, so a removed person's sessions end at once."""
        user = User.objects.select_related("firm").filter(pk=user_id).first()
        return user if user and user.may_use_browser else None
