"""The WSGI application of `make dev`: the site, with the background work in threads of the same process.

Django's development server imports this afresh after each change to the code, so the background work reloads too.
"""

import threading

from django.core.wsgi import get_wsgi_application

from dmsite.conf import startup
from dmsite.runtime import embedded

application = get_wsgi_application()
startup.prepare_database()
for queue in embedded.jobs_by_queue():
    threading.Thread(target=embedded.run_queues, args=[[queue]], name=queue, daemon=True).start()
