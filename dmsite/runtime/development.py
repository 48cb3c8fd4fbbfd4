"""The WSGI application of `make dev`: the site, with the background work in threads of the same process.

Django's development server imports this afresh after each change to the code, so the background work reloads too.
"""

import threading

from django.core.wsgi import get_wsgi_application

from dmsite import startup
from dmsite.running import loop

application = get_wsgi_application()
startup.prepare()
for lane in loop.lanes():
    threading.Thread(target=loop.run, args=[[lane]], name=lane, daemon=True).start()
