"""Sign-in, sessions and the content security policy. docs/security.md explains them."""

from csp.constants import NONE, SELF

from dmsite.conf import environment

AUTH_USER_MODEL = "members.User"
AUTHENTICATION_BACKENDS = ["members.auth.backend.AuthBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_ADAPTER = "members.auth.adapters.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_SESSION_REMEMBER = False
ACCOUNT_FORMS = {
    "login": "members.auth.forms.SignInForm",
    "change_password": "members.auth.forms.ChangePasswordForm",
}

DEMO_PEOPLE: list[tuple[str, str, str]] = []
"""(e-mail, label, what to try) for each of the demo's one-click sign-ins."""

REQUIRE_MFA = environment.get_bool("DMS_REQUIRE_MFA", default=True)
MFA_ADAPTER = "members.auth.adapters.MfaAdapter"
MFA_FORMS = {"add_webauthn": "members.auth.forms.PasskeyForm"}
MFA_SUPPORTED_TYPES = ["totp", "webauthn", "recovery_codes"]
MFA_PASSKEY_LOGIN_ENABLED = True
MFA_TOTP_TOLERANCE = 1

IDLE_SECONDS = 60 * environment.get_int("DMS_IDLE_MINUTES", default=30, least=2, most=1440)
SESSION_COOKIE_AGE = IDLE_SECONDS + 24 * 3600
SESSION_EXPIRE_AT_BROWSER_CLOSE = True

# allauth counts attempts in the cache. In the database, the counts hold across processes and hosts.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "members_attempts",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}
# A whole trading floor signs in from one address, so the tight limit is the one on each account.
ACCOUNT_RATE_LIMITS = {
    "login": "300/m/ip",
    "login_failed": "30/m/ip,5/5m/key",
    "reset_password": "20/m/ip,3/15m/key",
}
# TLS ends at a proxy, and without this every visitor would have the proxy's address.
_behind_proxy = environment.get_str("DMS_URL").lower().startswith("https:")
ALLAUTH_TRUSTED_PROXY_COUNT = environment.get_int("DMS_PROXIES", default=int(_behind_proxy), least=0, most=9)

SOCIALACCOUNT_ADAPTER = "members.auth.oidc.OidcAdapter"
# A link, because the policy below stops a form from leading to another host.
SOCIALACCOUNT_LOGIN_ON_GET = True
SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": environment.oidc_apps()}}

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [NONE],
        "script-src": [SELF],
        "style-src": [SELF],
        "img-src": [SELF, "data:"],
        "connect-src": [SELF],
        "form-action": [SELF],
        "base-uri": [NONE],
        "frame-ancestors": [NONE],
    }
}
