"""Fixtures: a web server on loopback that serves the test's folder, and gpg with keys of its own."""

import http.server
import os
import subprocess
import tempfile
import threading
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from repositories import publish

from debconf_diag.indexes import download


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.seen.append((self.path, self.headers.get("Authorization")))
        self.server.for_proxy.append(self.headers.get("Proxy-Authorization"))
        asked = urlsplit(self.path).path
        if asked.startswith("/to/"):
            self.send_response(302)
            self.send_header("Location", f"http://{asked.removeprefix('/to/')}")
            self.end_headers()
            return
        if asked.startswith("/forbidden/"):
            self.send_error(403)
            return
        if asked.startswith("/silent/"):
            self.server.done.wait(20)
            return
        path = Path(asked.lstrip("/"))
        trouble = self.server.troubles.pop(0) if self.server.troubles and path.is_file() else None
        if trouble == "silence":
            self.server.done.wait(20)
        elif trouble == "busy" or not path.is_file():
            self.send_error(503 if trouble else 404)
        else:
            data = path.read_bytes()
            self.send_response(200)
            self.send_header("Content-Length", str(len(data)))
            self.end_headers()
            self.wfile.write(data[:9] if trouble == "cut" else data)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("NETRC", "netrc")
    monkeypatch.setattr(download, "PAUSES_BEFORE_RETRIES", (0, 0))
    publish()
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.seen, running.troubles, running.done = [], [], threading.Event()
        running.for_proxy = []
        running.address = f"127.0.0.1:{running.server_port}"
        running.line = f"deb http://{running.address}/repo stable main"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.done.set()
        running.shutdown()


@pytest.fixture(scope="module")
def gpg():
    # The agent's socket needs a short path.
    with tempfile.TemporaryDirectory() as home:

        def call(*arguments):
            command = ["gpg", "--homedir", home, "--batch", "--passphrase", "", *arguments]
            return subprocess.run(command, capture_output=True, check=True).stdout

        for user in ("ours@example.org", "other@example.org"):
            call("--quick-generate-key", user, "ed25519", "sign", "never")
        yield call
        subprocess.run(["gpgconf", "--homedir", home, "--kill", "all"], check=False)
