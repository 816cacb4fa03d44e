"""Real servers on loopback, which the tests start and stop themselves."""

import getpass
import os
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.tools import library, program

LOOPBACK = "127.0.0.1"


def free_port():
    with socket.create_server((LOOPBACK, 0)) as holder:
        return holder.getsockname()[1]


@contextmanager
def started(command, is_ready):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            for _ in range(1000):
                if is_ready() or process.poll() is not None:
                    break
                time.sleep(0.01)
            assert is_ready(), f"{command[0]} did not start"
            yield process
        finally:
            process.terminate()


def listens(port):
    with suppress(OSError), socket.create_connection((LOOPBACK, port)):
        return True
    return False


def new_ssh_key(path, *options):
    command = [program("ssh-keygen"), "-q", "-t", "ed25519", "-f", path, *(options or ("-N", ""))]
    subprocess.run(command, check=True)
    return path


@pytest.fixture
def nothing_outside(monkeypatch):
    """No proxy, no agent of the developer's, and no search for a cloud's credentials."""
    for name in [*os.environ]:
        if name.lower().endswith("_proxy") or name.startswith(("AWS_", "SSH_AUTH")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")


class WebServer(ThreadingHTTPServer):
    """Gives `replies` in turn, and the last for ever. Each is a body, (status, headers, body),
    or a function of the request that returns one. A body may be an iterable of pieces."""

    def __init__(self):
        super().__init__((LOOPBACK, 0), _Handler)
        self.url = f"http://{LOOPBACK}:{self.server_port}"
        self.replies = [b""]
        self.requests = []

    def handle_error(self, request, client_address):
        pass  # Clients hang up on purpose.


class _Handler(BaseHTTPRequestHandler):
    def answer(self):
        url, replies = urlsplit(self.path), self.server.replies
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = SimpleNamespace(
            method=self.command,
            path=url.path,
            query=dict(parse_qsl(url.query)),
            headers=self.headers,
            body=body,
        )
        self.server.requests.append(request)
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        reply = reply(request) if callable(reply) else reply
        status, headers, content = reply if isinstance(reply, tuple) else (200, {}, reply)
        self.send_response(status)
        if isinstance(content, bytes):
            headers, content = {"Content-Length": len(content)} | headers, [content]
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        for piece in content:
            self.wfile.write(piece)

    do_GET = do_POST = answer  # noqa: N815

    def log_message(self, *words):
        pass


@contextmanager
def serving():
    with WebServer() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture
def web(nothing_outside):
    with serving() as server:
        yield server


@pytest.fixture(scope="package")
def sshd(tmp_path_factory):
    """OpenSSH, serving only SFTP, to one made-up key."""
    library("paramiko")
    server, folder, port = program("sshd"), tmp_path_factory.mktemp("sshd"), free_port()
    host, client = new_ssh_key(folder / "host"), new_ssh_key(folder / "client")
    (folder / "known_hosts").write_text(f"[{LOOPBACK}]:{port} {Path(f'{host}.pub').read_text()}")
    (folder / "config").write_text(
        f"ListenAddress {LOOPBACK}:{port}\nHostKey {host}\nAuthorizedKeysFile {client}.pub\n"
        "PidFile none\nStrictModes no\nPasswordAuthentication no\nKbdInteractiveAuthentication no\n"
        "DisableForwarding yes\nSubsystem sftp internal-sftp\nForceCommand internal-sftp\n"
    )
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)  # As root, sshd will not start without it.
    with started([server, "-D", "-f", folder / "config"], lambda: listens(port)):
        yield SimpleNamespace(
            url=f"sftp://{getpass.getuser()}@{LOOPBACK}:{port}",
            login={"key_file": str(client), "known_hosts": str(folder / "known_hosts")},
        )


@pytest.fixture
def s3(nothing_outside, monkeypatch):
    """moto, with the empty bucket `levels`."""
    library("s3fs")
    server = library("moto.server").ThreadedMotoServer(LOOPBACK, 0, verbose=False)
    server.start()
    endpoint = f"http://{LOOPBACK}:{server.get_host_and_port()[1]}"
    monkeypatch.setenv("S3_SECRET", "made-up-secret")
    client = library("boto3").client(
        "s3",
        "us-east-1",
        endpoint_url=endpoint,
        aws_access_key_id="made-up",
        aws_secret_access_key="made-up-secret",
    )
    client.create_bucket(Bucket="levels")
    login = {"endpoint": endpoint, "access_key": "made-up", "secret_key": "${S3_SECRET}"}
    yield SimpleNamespace(client=client, login=login)
    server.stop()


@contextmanager
def mail_server(**settings):
    received = []

    class Mailbox:
        async def handle_DATA(self, server, session, envelope):  # noqa: N802
            received.append(envelope)
            return "250 OK"

    controller = library("aiosmtpd.controller").Controller(
        Mailbox(), LOOPBACK, free_port(), server_hostname="mail.example", **settings
    )
    controller.start()
    try:
        yield SimpleNamespace(address=f"{LOOPBACK}:{controller.port}", received=received)
    finally:
        controller.stop()


@pytest.fixture
def agent(nothing_outside, monkeypatch):
    """An empty ssh-agent. Calling it runs ssh-add."""
    with TemporaryDirectory() as folder:  # A socket's path must be short.
        address = Path(folder, "agent")
        with started([program("ssh-agent"), "-D", "-a", address], address.exists):
            monkeypatch.setenv("SSH_AUTH_SOCK", str(address))
            yield lambda *words: subprocess.run([program("ssh-add"), "-q", *words], check=True)
