"""Brokers over TLS, on this machine, with a certificate made for the name `localhost`."""

import os
import shutil
import socket
import ssl
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from ippann.benchmark.local_server import environment, wait_for
from ippann.jobs.workers import name_of

CASES = [("localhost", True, True), ("localhost", False, False), ("127.0.0.1", True, False)]


def needs(program):
    if not (shutil.which(program) or os.environ.get("CI")):
        pytest.skip(f"needs {program}")


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    needs("openssl")
    folder = tmp_path_factory.mktemp("tls")
    command = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key -out certificate -days 2"
    names = "-subj /CN=localhost -addext subjectAltName=DNS:localhost"
    subprocess.run(f"{command} {names}".split(), cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def redis_port(keys):
    needs("redis-server")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def answers():
        with socket.socket() as probe:
            return not probe.connect_ex(("127.0.0.1", port))

    tls = f"--tls-port {port} --tls-cert-file certificate --tls-key-file key --tls-auth-clients no"
    command = f"redis-server --bind 127.0.0.1 --port 0 {tls}".split()
    with subprocess.Popen(command, cwd=keys, stdout=subprocess.DEVNULL) as redis:
        try:
            wait_for(answers, 30)
            yield port
        finally:
            redis.kill()


def connect(url, keys, is_trusted):
    variables = environment(broker=url) | {
        "IPPANN_DATA": str(keys / "data"),
        "DJANGO_SETTINGS_MODULE": "ippann.settings",
        **({"SSL_CERT_FILE": str(keys / "certificate")} if is_trusted else {}),
    }
    program = "from ippann.jobs.broker import app; app.connection_for_write().connect()"
    command = [sys.executable, "-c", program]
    return subprocess.run(command, env=variables, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize("query", ["", "?ssl_ca_certs="])
@pytest.mark.parametrize(("host", "is_trusted", "is_accepted"), CASES)
def test_redis_needs_a_trusted_certificate_in_its_name(
    keys, redis_port, host, is_trusted, is_accepted, query
):
    query = f"{query}{keys / 'certificate'}" if query and is_trusted else ""
    done = connect(f"rediss://{host}:{redis_port}/0{query}", keys, is_trusted and not query)
    assert (done.returncode == 0) == is_accepted, done.stderr
    assert ("CERTIFICATE_VERIFY_FAILED" in done.stderr) != is_accepted


@pytest.mark.parametrize(("host", "is_trusted", "is_accepted"), CASES)
def test_so_does_rabbitmq_before_it_is_greeted(keys, host, is_trusted, is_accepted):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(keys / "certificate", keys / "key")

    def greeting():
        try:
            with listener, context.wrap_socket(listener.accept()[0], server_side=True) as peer:
                return peer.recv(4)
        except (ssl.SSLError, ConnectionError):
            return None

    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor(1) as pool:
        listener.settimeout(120)
        url, heard = f"amqps://{host}:{listener.getsockname()[1]}//", pool.submit(greeting)
        connect(url, keys, is_trusted)
        assert heard.result() == (b"AMQP" if is_accepted else None)


def test_a_worker_keeps_its_name_when_the_machine_is_renamed(monkeypatch):
    before = name_of(7)
    monkeypatch.setattr(socket, "gethostname", lambda: "on-another-network")
    assert name_of(7) == before
