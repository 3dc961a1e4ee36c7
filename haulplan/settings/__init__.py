"""Django and Celery settings, by topic. Everything that differs between installations comes from the environment."""

from haulplan.settings.access import *  # noqa: F403
from haulplan.settings.api import *  # noqa: F403
from haulplan.settings.core import *  # noqa: F403
from haulplan.settings.deployment import *  # noqa: F403
from haulplan.settings.jobs import *  # noqa: F403
from haulplan.settings.logs import *  # noqa: F403
from haulplan.settings.mail import *  # noqa: F403
