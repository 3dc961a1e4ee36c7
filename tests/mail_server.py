"""An SMTP server on loopback."""

import email
import email.policy
from contextlib import contextmanager

from aiosmtpd.controller import Controller

from tests.servers import free_port


class Mailbox(list):
    """The mails that came. Each has the `recipients` of its envelope."""

    async def handle_DATA(self, server, session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        mail.recipients = envelope.rcpt_tos
        self.append(mail)
        return "250 OK"


@contextmanager
def mail_server(**options):
    """Yield its port and its mailbox. The options are those of aiosmtpd."""
    server = Controller(Mailbox(), hostname="127.0.0.1", port=free_port(), server_hostname="localhost", **options)
    server.start()
    try:
        yield server.port, server.handler
    finally:
        server.stop()
