"""The downloader behaves as apt's does."""

import http.server
import ssl
import subprocess
import threading
from urllib.parse import urlsplit

import pytest
from machines import Machine
from repositories import SUITE
from servers import Handler
from support import needs_program, put, run

from debconf_diag.indexes.download import proxy_for
from debconf_diag.system.disk.apt_config import config_of
from debconf_diag.system.disk.client import AptClient
from debconf_diag.system.disk.tree import Tree


def explain(line):
    return run("explain", "app", "-p", line, "--arch", "amd64")


@needs_program("openssl")
def test_no_redirect_leads_from_https_to_http(server, monkeypatch):
    request = "req -x509 -newkey ed25519 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(["openssl", *request.split()], check=True, capture_output=True)
    monkeypatch.setenv("SSL_CERT_FILE", "cert")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("cert", "key")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as secure:
        secure.seen, secure.for_proxy, secure.troubles = [], [], []
        secure.socket = context.wrap_socket(secure.socket, server_side=True)
        threading.Thread(target=secure.serve_forever, args=(0.01,), daemon=True).start()
        address = f"https://127.0.0.1:{secure.server_port}"
        direct, led_on = (
            explain(f"deb {address}{path}/repo stable main") for path in ("", f"/to/{server.address}")
        )
        secure.shutdown()
    assert (direct.status, led_on.status, server.seen) == (0, 2, [])
    assert "from https to http" in led_on.err


def test_the_proxys_password_goes_to_the_proxy_alone(server, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://user:word@{server.address}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    assert explain(f"deb http://127.0.0.2/to/{server.address}/repo stable main").status == 0
    asked = {
        (path.startswith("http:"), bool(login))
        for (path, _), login in zip(server.seen, server.for_proxy, strict=True)
    }
    assert asked == {(True, True), (False, False)}


@pytest.mark.parametrize(
    ("settings", "address", "proxy"),
    [
        ("", "https://example.org", "http://env"),
        ('Acquire::http::Proxy "http://all";', "https://example.org", "http://all"),
        (
            'Acquire::http::Proxy "http://all"; Acquire::https::Proxy "http://tls";',
            "https://example.org",
            "http://tls",
        ),
        ('Acquire::https::Proxy "http://tls";', "http://example.org", "http://env"),
        (
            'Acquire::http::Proxy "http://all"; Acquire::http::Proxy::example.org "DIRECT";',
            "http://example.org",
            "",
        ),
    ],
)
def test_which_proxy_is_taken(server, monkeypatch, settings, address, proxy):
    monkeypatch.setenv("http_proxy", "http://env")
    machine = Machine()
    machine.put("etc/apt/apt.conf", settings)
    tree = Tree(str(machine.root))
    assert proxy_for(urlsplit(address), AptClient(tree, config_of(tree))) == proxy


def test_a_403_to_a_password_is_a_refusal(server):
    assert (
        "refuses access: 403" in explain(f"deb http://user:word@{server.address}/forbidden stable main").err
    )
    assert "refuses" not in explain(f"deb http://{server.address}/forbidden stable main").err


def test_the_architecture_is_filled_in(server):
    SUITE.parents[1].rename("amd64")
    assert explain(f"deb http://{server.address}/$(ARCH) stable main").status == 0


def test_a_list_of_mirrors_is_tried_in_turn(server, tmp_path):
    put(
        "mirrors",
        f"# ours\nhttp://{server.address}/gone\tpriority:1\nhttp://{server.address}/repo\tpriority:2\n",
    )
    assert explain(f"deb mirror+file:{tmp_path}/mirrors stable main").status == 0


@pytest.mark.parametrize(("options", "is_told"), [("", True), (" check-valid-until=no", False)])
def test_an_added_source_that_has_expired(server, options, is_told):
    release = SUITE / "Release"
    release.write_text(f"Valid-Until: Sat, 01 Jan 2022 00:00:00 UTC\n{release.read_text()}")
    done = Machine().run("app", "--add-source", server.line.replace("deb ", f"deb [trusted=yes{options}] "))
    assert ("was valid until" in done.words) == is_told


@needs_program("gpg")
@needs_program("gpgv")
def test_an_added_sources_key_is_looked_for_in_the_root(server, gpg):
    put(SUITE / "InRelease", gpg("-u", "ours@example.org", "--clearsign", "-o", "-", SUITE / "Release"))
    machine, line = Machine(), server.line.replace("deb ", "deb [signed-by=/etc/apt/keyrings/ours.gpg] ")
    assert machine.run("app", "--add-source", line).status == 2
    machine.put("etc/apt/keyrings/ours.gpg", gpg("--export", "ours@example.org"))
    assert machine.run("app", "--add-source", line).status == 0
