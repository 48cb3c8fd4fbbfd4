from allauth.account import views as allauth
from allauth.mfa.base import views as factors
from allauth.mfa.recovery_codes import views as codes
from allauth.mfa.totp import views as totp
from allauth.mfa.webauthn import views as passkeys
from allauth.socialaccount.providers.openid_connect import views as oidc
from django.urls import include, path
from django.views.generic import RedirectView

from members.views import account, audit_log, firms, importing, people

# allauth's pages are named one by one, to leave out signing up and changing an address.
_account = [
    path("", factors.index, name="mfa_index"),
    path("login/", account.sign_in, name="account_login"),
    path("login/second-factor/", factors.authenticate, name="mfa_authenticate"),
    path("login/passkey/", passkeys.login_webauthn, name="mfa_login_webauthn"),
    path("logout/", allauth.logout, name="account_logout"),
    path("link/", account.use_link, name="use_link"),
    path("oidc/<slug:provider_id>/login/", account.single_sign_on, name="openid_connect_login"),
    path("oidc/<slug:provider_id>/login/callback/", oidc.callback, name="openid_connect_callback"),
    path("confirm/", account.confirm_sign_in, name="confirm_sign_in"),
    path("confirm/password/", account.audited(allauth.reauthenticate), name="account_reauthenticate"),
    path("confirm/code/", account.audited(factors.reauthenticate), name="mfa_reauthenticate"),
    path(
        "confirm/passkey/",
        account.audited(passkeys.reauthenticate_webauthn),
        name="mfa_reauthenticate_webauthn",
    ),
    path("password/change/", allauth.password_change, name="account_change_password"),
    path("password/reset/", account.forgot_password, name="account_reset_password"),
    # Where allauth sends people who have no password to change.
    path("password/set/", RedirectView.as_view(pattern_name="mfa_index"), name="account_set_password"),
    path("app/add/", totp.activate_totp, name="mfa_activate_totp"),
    path("app/remove/", totp.deactivate_totp, name="mfa_deactivate_totp"),
    path("passkeys/", RedirectView.as_view(pattern_name="mfa_index"), name="mfa_list_webauthn"),
    path("passkeys/add/", passkeys.add_webauthn, name="mfa_add_webauthn"),
    path("passkeys/<int:pk>/remove/", passkeys.remove_webauthn, name="mfa_remove_webauthn"),
    path("recovery-codes/", codes.view_recovery_codes, name="mfa_view_recovery_codes"),
    path("recovery-codes/renew/", codes.generate_recovery_codes, name="mfa_generate_recovery_codes"),
    path("tokens/", account.token_list, name="tokens"),
    path("tokens/new/", account.make_token, name="make_token"),
    path("tokens/<int:pk>/revoke/", account.revoke_token, name="revoke_token"),
]
_register = [
    path("", firms.members, name="members"),
    path("members.<slug:extension>", firms.members, name="members_download"),
    path("members/new/", firms.add_member, name="add_member"),
    path("members/import/", importing.upload, name="import_members"),
    path("members/import/<uuid:ticket>/", importing.preview, name="preview_members"),
    path("customers/", firms.customers, name="customers"),
    path("customers.<slug:extension>", firms.customers, name="customers_download"),
    path("customers/new/", firms.add_customer, name="add_customer"),
    path("firms/<int:pk>/", firms.firm, name="firm"),
    path("firms/<int:pk>/edit/", firms.edit_firm, name="edit_firm"),
    path("firms/<int:pk>/left/", firms.mark_left, name="mark_left"),
    path("firms/<int:pk>/returned/", firms.mark_returned, name="mark_returned"),
    path("deposits/", firms.deposits, name="deposits"),
    path("deposits.<slug:extension>", firms.deposits, name="deposits_download"),
    path("ledger.<slug:extension>", firms.ledger, name="ledger_download"),
]
_people = [
    path("", people.people, name="people"),
    path("invite/", people.invite, name="invite"),
    path("<int:pk>/role/", people.change_role, name="change_role"),
    path("<int:pk>/reset/", people.reset_sign_in, name="reset_sign_in"),
    path("<int:pk>/remove/", people.remove, name="remove_person"),
    path("changes/<int:pk>/approve/", people.approve, name="approve_access"),
    path("changes/<int:pk>/cancel/", people.cancel, name="cancel_access"),
]
urlpatterns = [
    path("accounts/", include(_account)),
    path("register/", include(_register)),
    path("people/", include(_people)),
    path("firm/", firms.own_firm, name="own_firm"),
    path("audit/", audit_log.audit_log, name="audit_log"),
    path("audit/log.<slug:extension>", audit_log.audit_log, name="audit_log_download"),
]
