"""The product's settings, with steps that a test drives through files."""

from dmsite.settings import *  # noqa: F403

SWEEP_STEPS = ["tests.stack.toy_steps.QUICK", "tests.stack.toy_steps.SLOW", "dmsite.mail.SEND"]
WARM_UPS = ["tests.stack.toy_steps.no_such_function", "tests.stack.toy_steps.warm_up"]
