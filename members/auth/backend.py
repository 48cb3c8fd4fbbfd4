from allauth.account.auth_backends import AuthenticationBackend

from members.models import User


class AuthBackend(AuthenticationBackend):  # type: ignore[misc]
    def user_can_authenticate(self, user: User) -> bool:
        return user.can_sign_in

    def get_user(self, user_id: int) -> User | None:
        """Every request asks, so a removed person's sessions end at once."""
        user = User.objects.select_related("firm").filter(pk=user_id).first()
        return user if user and user.can_sign_in else None
