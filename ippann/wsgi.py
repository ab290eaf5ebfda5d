"""The WSGI application, for servers other than `ippann serve`."""

import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ippann.settings")
application = get_wsgi_application()
