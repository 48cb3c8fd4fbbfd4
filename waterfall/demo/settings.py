from dmsite.settings import *  # noqa: F403
from waterfall.demo.cast import PEOPLE

DEMO = True
HOUSE_NAME = "Greenwood Clearing"
DEMO_PEOPLE = [(person.email, person.label, person.suggestion) for person in PEOPLE]
