"""The embedded broker: Kombu's folder of message files."""

import os
import time
import uuid
from pathlib import Path
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps

from haulplan.data_folder import write_private


class Channel(filesystem.Channel):
    def _put(self, queue: str, payload: object, **kwargs: Any) -> None:
        # Kombu writes a message under its final name, so a worker can take it while it is still empty, and then dies.
        name = f"{time.time_ns()}_{os.getpid()}_{uuid.uuid4()}.{queue}.msg"
        write_private(Path(self.data_folder_out, name), dumps(payload))


class Transport(filesystem.Transport):
    Channel = Channel
