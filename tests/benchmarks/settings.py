"""The product's settings, and one more route: the bare view."""

from dmsite.settings import *  # noqa: F403

ROOT_URLCONF = "tests.benchmarks.baseline_urls"
# Hundreds of people are made, and nobody types a password.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
