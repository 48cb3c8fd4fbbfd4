"""The product's settings, with steps that a test drives through files."""

from dmsite.settings import *  # noqa: F403

SCHEDULED_JOBS = ["tests.stack.toy_jobs.QUICK", "tests.stack.toy_jobs.SLOW", "dmsite.records.mail.SEND"]
WARM_UPS = ["tests.stack.toy_jobs.no_such_function", "tests.stack.toy_jobs.warm_up"]
