from allauth.account import views as allauth
from allauth.mfa.base import views as factors
from allauth.mfa.recovery_codes import views as codes
from allauth.mfa.totp import views as totp
from allauth.mfa.webauthn import views as passkeys
from django.urls import include, path
from django.views.generic import RedirectView

from members.auth import views
from members.auth.views import (
    confirm_sign_in,
    forgot_password,
    make_token,
    revoke_token,
    sign_in,
    single_sign_on,
    token_list,
    use_link,
)

_account = [
    path("", factors.index, name="mfa_index"),
    path("login/", sign_in, name="account_login"),
    path("login/second-factor/", factors.authenticate, name="mfa_authenticate"),
    path("login/passkey/", passkeys.login_webauthn, name="mfa_login_webauthn"),
    path("logout/", allauth.logout, name="account_logout"),
    path("link/", use_link, name="use_link"),
    path("oidc/<slug:provider_id>/login/", single_sign_on, name="openid_connect_login"),
    path(
        "oidc/<slug:provider_id>/login/callback/",
        views.single_sign_on_callback,
        name="openid_connect_callback",
    ),
    path("confirm/", confirm_sign_in, name="confirm_sign_in"),
    path(
        "confirm/password/",
        views.audit_reauthentication(allauth.reauthenticate),
        name="account_reauthenticate",
    ),
    path("confirm/code/", views.audit_reauthentication(factors.reauthenticate), name="mfa_reauthenticate"),
    path(
        "confirm/passkey/",
        views.audit_reauthentication(passkeys.reauthenticate_webauthn),
        name="mfa_reauthenticate_webauthn",
    ),
    path("password/change/", allauth.password_change, name="account_change_password"),
    path("password/reset/", forgot_password, name="account_reset_password"),
    path("password/set/", RedirectView.as_view(pattern_name="mfa_index"), name="account_set_password"),
    path("app/add/", totp.activate_totp, name="mfa_activate_totp"),
    path("app/remove/", totp.deactivate_totp, name="mfa_deactivate_totp"),
    path("passkeys/", RedirectView.as_view(pattern_name="mfa_index"), name="mfa_list_webauthn"),
    path("passkeys/add/", passkeys.add_webauthn, name="mfa_add_webauthn"),
    path("passkeys/<int:pk>/remove/", passkeys.remove_webauthn, name="mfa_remove_webauthn"),
    path("recovery-codes/", codes.view_recovery_codes, name="mfa_view_recovery_codes"),
    path("recovery-codes/renew/", codes.generate_recovery_codes, name="mfa_generate_recovery_codes"),
    path("tokens/", token_list, name="tokens"),
    path("tokens/new/", make_token, name="make_token"),
    path("tokens/<int:pk>/revoke/", revoke_token, name="revoke_token"),
]
urlpatterns = [
    path("accounts/", include(_account)),
]
