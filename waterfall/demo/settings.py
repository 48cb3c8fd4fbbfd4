from dmsite.settings import *  # noqa: F403
from waterfall.demo.participants import PEOPLE

DEMO = True
# Read by `dms demo --dev` alone, which runs Django's development server.
WSGI_APPLICATION = "dmsite.runtime.development.application"
HOUSE_NAME = "Greenwood Clearing"
DEMO_PEOPLE = [(person.email, person.label, person.suggestion) for person in PEOPLE]
