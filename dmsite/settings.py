"""Settings, from the environment. docs/operations.md lists the variables."""

from pathlib import Path
from typing import Any

import django_stubs_ext
import environ

from dmsite import limits
from dmsite.home import home_folder, secret_in

django_stubs_ext.monkeypatch()
env = environ.Env()

HOME = home_folder()
_PACKAGE = Path(__file__).resolve().parent
# A wheel carries templates/ and static/ inside this package; a checkout has them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DEMO = False
HOUSE_NAME = env.str("DMS_HOUSE_NAME", "The clearing house")
HOUSE_CURRENCY = env.str("DMS_CURRENCY", "USD")
TIME_ZONE = env.str("DMS_TIME_ZONE", "UTC")
SITE_URL = env.str("DMS_URL", "http://127.0.0.1:8000").rstrip("/")
REDIS_URL = env.str("REDIS_URL", "")
SENDS_MAIL = bool(env.str("EMAIL_URL", ""))

SECRET_KEY = secret_in(HOME / "keys" / "django.key")
MASTER_KEY_FILE = HOME / "keys" / "master.key"
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]

INSTALLED_APPS = [
    "dmsite",
    "members",
    "auctions",
    "waterfall",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "allauth",
    "allauth.account",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "dmsite.middleware.browser_rules",
]
ROOT_URLCONF = "dmsite.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["dmsite.templatetags.figures", "dmsite.templatetags.parts"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "dmsite.pages.house_context",
            ],
        },
    }
]
FORM_RENDERER = "dmsite.forms.Renderer"
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True

DATABASES: dict[str, dict[str, Any]]
if env.str("DATABASE_URL", ""):
    DATABASES = {"default": env.db("DATABASE_URL")}
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": HOME / "dms.sqlite3",
            # SQLite has no row locks, so every transaction takes the write lock as it starts.
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
USE_TZ = True
USE_I18N = False

AUTH_USER_MODEL = "members.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"

DATA_UPLOAD_MAX_NUMBER_FIELDS = 16 * limits.BIDS_IN_SUBMISSION
DATA_UPLOAD_MAX_MEMORY_SIZE = limits.UPLOAD_BYTES

# Each is a `dmsite.sweep.Step`, named here because the ground floor imports no app.
SWEEP_STEPS: list[str] = []
