"""`python -m tests.compatibility.dms_at MOMENT COMMAND...` runs `dms` with its clock moved to that moment."""

import os
import sys
from datetime import datetime

import django

from dmsite import cli
from dmsite.db import clock

if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "dmsite.settings"
    django.setup()
    clock.move_to(datetime.fromisoformat(sys.argv.pop(1)))
    cli.main()
