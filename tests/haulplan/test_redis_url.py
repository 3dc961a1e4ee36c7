import pytest
import trustme
from kombu import Connection
from kombu.exceptions import OperationalError
from redis import Redis, RedisError

from haulplan.settings.redis_url import for_celery, for_client
from tests.servers import _running, find_program, free_port


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    """A Redis with a socket, and with a certificate for `localhost` from an authority that nobody trusts."""
    folder, authority, port = tmp_path_factory.mktemp("tls"), trustme.CA(), free_port()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    authority.issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path(folder / "own.pem")
    options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no --unixsocket socket"
    command = [
        find_program("redis-server"),
        *options.split(),
        "--tls-cert-file",
        "own.pem",
        "--tls-key-file",
        "own.pem",
    ]
    with _running(command, folder, "Ready to accept connections"):
        yield {"port": port, "folder": folder}


def through_celery(url):
    with Connection(for_celery(url)) as broker:
        return broker.ensure_connection(max_retries=0).default_channel.client.client_info()["db"]


def through_client(url):
    with Redis.from_url(for_client(url)) as client:
        return client.client_info()["db"]


@pytest.mark.parametrize("database", [through_celery, through_client])
@pytest.mark.parametrize(
    "url",
    [
        "rediss://localhost:{port}/2?ssl_ca_certs={folder}/ca.pem",
        "rediss://localhost:{port}/2?ssl_ca_certs={folder}/ca.pem&ssl_cert_reqs=CERT_REQUIRED",
        "rediss://127.0.0.1:{port}/2?ssl_ca_certs={folder}/ca.pem&ssl_check_hostname=False",
        "rediss://127.0.0.1:{port}/2?ssl_cert_reqs=CERT_NONE",
        "redis://127.0.0.1:{port}/2?ssl_cert_reqs=none",
        "redis+socket://{folder}/socket?virtual_host=2",
    ],
)
def test_every_part_reaches_the_same_database(redis, database, url):
    assert database(url.format(**redis)) == 2


@pytest.mark.parametrize("database", [through_celery, through_client])
@pytest.mark.parametrize("url", ["rediss://localhost:{port}", "rediss://127.0.0.1:{port}?ssl_ca_certs={folder}/ca.pem"])
def test_every_part_refuses_a_certificate_of_a_stranger_or_for_another_host(redis, database, url):
    with pytest.raises((OperationalError, RedisError), match="certificate verify failed"):
        database(url.format(**redis))


def test_an_unknown_check_is_named():
    with pytest.raises(SystemExit, match="ssl_cert_reqs must be one of"):
        for_celery("rediss://127.0.0.1?ssl_cert_reqs=maybe")
