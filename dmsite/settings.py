"""Settings, from the environment. docs/operations.md lists the variables."""

from pathlib import Path
from typing import Any

import django_stubs_ext

from dmsite.conf import environment, limits
from dmsite.conf.holidays import parse_holidays
from dmsite.conf.paths import home_folder, read_or_create_secret
from dmsite.conf.security import *  # noqa: F403

django_stubs_ext.monkeypatch()

HOME = home_folder()
_PACKAGE = Path(__file__).resolve().parent
# A wheel carries templates/ and static/ inside this package; a checkout has them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DEBUG = environment.debug()
DEMO = False
HOUSE_NAME = environment.get_str("DMS_HOUSE_NAME", "The clearing house")
HOUSE_CURRENCY = environment.currency()
TIME_ZONE = environment.time_zone()
HOUSE_HOLIDAYS = parse_holidays(environment.get_str("DMS_HOLIDAYS"), "DMS_HOLIDAYS")
# These win over the console's. The others above are only defaults: see `dmsite.house`.
HOUSE_SETTINGS_IN_ENVIRONMENT = {
    name: variable
    for name, variable in (
        ("name", "DMS_HOUSE_NAME"),
        ("time_zone", "DMS_TIME_ZONE"),
        ("holidays", "DMS_HOLIDAYS"),
    )
    if environment.get_str(variable)
}
SITE_URL = environment.site_url(HOME)
REDIS_URL = environment.redis_url()
WEB_WORKERS = environment.web_workers()
METRICS_TOKEN = environment.get_str("DMS_METRICS_TOKEN")

MAIL_SERVER = environment.mail_server()
PRINTS_MAIL = DEBUG and not MAIL_SERVER
SENDS_MAIL = bool(MAIL_SERVER) or PRINTS_MAIL
DEFAULT_FROM_EMAIL = environment.mail_sender(SITE_URL)

SECRET_KEY = read_or_create_secret(HOME / "keys" / "django.key")
MASTER_KEY_FILE = HOME / "keys" / "master.key"
LOG_WITNESS_FILE: Path | None = HOME / "log-head"
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", environment.host_of(SITE_URL)]
CSRF_TRUSTED_ORIGINS = [SITE_URL] if environment.get_str("DMS_URL") else []
if SITE_URL.startswith("https:"):
    ALLOWED_HOSTS = [environment.host_of(SITE_URL)]
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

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
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "csp",
]
MIDDLEWARE = [
    "dmsite.web.health.healthz",
    "dmsite.web.metrics.serve_and_count",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "dmsite.web.vega.serve_bundle",
    "dmsite.web.logs.log_requests",
    "dmsite.gateway.middleware.time_submissions",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "dmsite.db.pool.fresh_connections",
    "dmsite.house.load_for_pages",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "dmsite.web.middleware.no_cache_and_htmx_redirects",
    "members.auth.middleware.enforce_idle_timeout_and_mfa",
    "waterfall.tasks.middleware.ShowProgress",
]
ROOT_URLCONF = "dmsite.urls"
CSRF_FAILURE_VIEW = "dmsite.web.error_views.csrf_failure"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["dmsite.templatetags.figures", "dmsite.templatetags.components"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "dmsite.web.pages.site_context",
            ],
        },
    }
]
FORM_RENDERER = "dmsite.web.forms.FormRenderer"
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True
STORAGES = {"staticfiles": {"BACKEND": "dmsite.web.static_files.VersionedStaticStorage"}}

DATABASES = {"default": environment.database(HOME)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
USE_TZ = True
USE_I18N = False

DATA_UPLOAD_MAX_NUMBER_FIELDS = 16 * limits.BIDS_IN_SUBMISSION
DATA_UPLOAD_MAX_MEMORY_SIZE = limits.BODY_BYTES
FILE_UPLOAD_HANDLERS = ["dmsite.web.uploads.MemoryOnlyUploadHandler"]

LOGGING: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "json": {"()": "dmsite.web.logs.JsonFormatter"},
        # Unlike the JSON lines, this prints an exception's text, which may hold a price.
        "plain": {"format": "%(levelname)s %(name)s: %(message)s"},
    },
    "filters": {"errors": {"()": "dmsite.web.logs.ErrorsOnlyFilter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain" if DEBUG else "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "dmsite": {"level": environment.log_level()},
        "django": {"level": "WARNING"},
        "django.request": {"filters": ["errors"]},
    },
}

# Functions that each web worker calls in the background as it starts, so that no page waits for them.
WARM_UPS: list[str] = [
    "dmsite.web.rate_limits.forget_idle_tokens",
    "dmsite.documents.charts.warm_up",
    "dmsite.web.vega.bundle_file",
]

INTAKE = "auctions.bidding.intake.BidIntake"
# How long a web process keeps trying to store a submission before it answers 503.
WAIT_FOR_DATABASE_SECONDS = 60

AUDIT_NAMES = "auctions.setup.queries.audit_names.audit_names"
# Each is a `dmsite.runtime.scheduler.Job`, named here because the ground floor imports no app.
SCHEDULED_JOBS: list[str] = [
    "dmsite.records.mail.SEND",
    "auctions.jobs.OPEN",
    "auctions.jobs.CLOSE",
    "waterfall.jobs.CLEAR",
    "waterfall.drills.jobs.RUN_SCRIPT",
    "waterfall.drills.jobs.ROBOTS",
    "auctions.jobs.REMIND",
    "auctions.porting.jobs.LAPSE",
    "auctions.jobs.IMPORT",
    "waterfall.jobs.DECIDE",
    "waterfall.jobs.WORK_OUT",
    "waterfall.jobs.MAKE_FILE",
    "waterfall.jobs.RENDER",
    "auctions.jobs.RENDER",
    "waterfall.pack.jobs.MAKE",
    "dmsite.web.uploads.DELETE_EXPIRED",
    "members.auth.jobs.DELETE_EXPIRED_SESSIONS",
    "waterfall.jobs.DELETE_OLD_FIGURES",
]
