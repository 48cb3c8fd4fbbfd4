import os

from django.core.wsgi import get_wsgi_application

from dmsite.documents import chart_process

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dmsite.settings")
application = get_wsgi_application()
chart_process.enable()
