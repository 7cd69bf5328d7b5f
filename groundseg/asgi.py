"""The web process: pages, REST and websockets."""

import os

from channels.routing import ProtocolTypeRouter
from django.core.asgi import get_asgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "groundseg.settings")
_http = get_asgi_application()

from groundseg.body_limits import BodyLimits  # noqa: E402
from missions.sockets import socket_application  # noqa: E402  (models load only once Django is set up)

application = ProtocolTypeRouter({"http": BodyLimits(_http), "websocket": socket_application})
