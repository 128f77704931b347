"""Folders, .deb files and servers as input. Servers are our own, on loopback."""

import base64
import http.server
import os
import subprocess
import tempfile
import threading
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from repositories import SUITE, deb, publish
from support import index, names, needs_program, put, report, run, stanzas

from debconf_diag import limits
from debconf_diag.indexes import download


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.seen.append((self.path, self.headers.get("Authorization")))
        path = Path(urlsplit(self.path).path.lstrip("/"))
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
    monkeypatch.setattr(download, "PAUSES_BEFORE_RETRIES", (0, 0))
    publish()
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.seen, running.troubles, running.done = [], [], threading.Event()
        running.address = f"127.0.0.1:{running.server_port}"
        running.line = f"deb http://{running.address}/repo stable main"
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.done.set()
        running.shutdown()


@pytest.mark.parametrize("folder", ["repo", "repo/dists/stable"])
def test_each_architecture_of_a_folder_is_checked_apart(folder):
    publish()
    found = report("check", folder)
    assert [(t["architecture"], t["checked"], t["broken"]) for t in found["architectures"]] == [
        ("amd64", 3, 1),
        ("arm64", 2, 0),
    ]
    assert run("check", folder, "--arch", "arm64").status == 0
    assert run("explain", "app", "-p", folder).status == 0


def test_an_architecture_that_the_base_lacks_raises_no_false_alarm():
    publish()
    result = run("check", "repo", "--base", index("gone", name="base"))
    assert (result.status, "arm64 was not checked" in result.words) == (0, True)


def test_suites_do_not_mix():
    publish()
    os.symlink("stable", "repo/dists/alias")
    assert run("check", "repo").status == 1
    publish(Path("repo/dists/testing"))
    assert "several suites (stable, testing)" in run("check", "repo").err


def test_flat_folder_and_folder_with_nothing():
    index("app; Depends: gone", name="flat/Packages")
    os.mkdir("empty")
    assert [run("check", folder).status for folder in ("flat", "empty")] == [1, 2]


def test_deb_files():
    deb("pool/a/app.deb", "app; Depends: lib, gone")
    deb("pool/l/lib.deb", "lib")
    deb("pool/l/lib-again.deb", "lib", {"/other": "x"})
    found = report("check", "pool")
    assert [(f["file"], f["line"]) for f in found["broken"][0]["chains"][0]["facts"]] == [
        ("pool/a/app.deb", 4)
    ]
    assert [warning["kind"] for warning in found["warnings"]] == ["different-contents"]
    assert run("check", "pool/l/lib.deb").status == 0
    whole = Path("pool/l/lib.deb").read_bytes()
    assert {
        run("check", put("cut.deb", whole[:size])).status for size in (20, 100, 200, len(whole) - 600)
    } == {2}


def test_download(server):
    result = run("check", server.line, "--arch", "amd64", "--format", "json")
    assert (result.json["checked"], names(result.json["broken"])) == (3, ["bad"])
    assert "was not verified" in run("check", server.line, "--arch", "amd64").words
    assert not any("arm64" in path for path, _ in server.seen)
    assert run("check", index("mine; Depends: app"), "--base", server.line).status == 0
    assert run("check", "repo", "--baseline", server.line).status == 0
    assert run("explain", "app", "-p", server.line).status == 0


def test_flat_repository_on_a_server(server):
    publish(Path("flat"), {"Packages": stanzas("app").encode()})
    line = f"deb http://{server.address}/flat ./"
    assert run("check", line).status == 0
    os.remove("flat/Release")
    assert [run("check", text).status for text in (line, line.replace("deb", "deb [trusted=yes]"))] == [2, 0]


def test_wrong_sum_is_refused(server):
    put(SUITE / "main/binary-all/Packages", stanzas("evil:all"))
    result = run("check", server.line)
    assert (result.status, "SHA256 sum is not the one in the Release file" in result.err) == (2, True)


@pytest.mark.parametrize("tail", ["stable contrib", "testing main", "stable"])
def test_wrong_source_is_an_error(server, tail):
    assert run("check", f"deb http://{server.address}/repo {tail}").status == 2


@pytest.mark.parametrize("trouble", ["busy", "cut", "silence"])
def test_downloads_are_retried_and_then_given_up(server, trouble, monkeypatch):
    monkeypatch.setattr(download, "SILENCE_SECONDS", 0.5)
    server.troubles += [trouble]
    assert run("check", server.line, "--arch", "arm64").status == 0
    server.troubles += [trouble] * 3
    assert "cannot be downloaded" in run("check", server.line).err


def test_time_out_during_a_download_is_undecided(server):
    server.troubles += ["silence"] * 6
    assert run("check", server.line, "--timeout", 0.3).status == 3
    assert report("explain", "app", "-p", server.line, "--timeout", 0.3)["verdict"] == "undecided"


def test_download_limit(server, monkeypatch):
    monkeypatch.setattr(limits, "DOWNLOAD_BYTES", 50)
    assert "download limit" in run("check", server.line).err


def test_proxy_is_honoured(server, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://{server.address}")
    assert run("check", "deb http://127.0.0.2:1/repo stable main", "--arch", "arm64").status == 0
    assert server.seen[0][0].startswith("http://127.0.0.2:1/")


def test_password_reaches_the_server_and_no_report(server):
    result = run("check", server.line.replace("//", "//user:s3cret@"), "--format", "json")
    assert (result.status, "s3cret" in result.out) == (1, False)
    assert server.seen[0][1] == "Basic " + base64.b64encode(b"user:s3cret").decode()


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


@needs_program("gpg")
@needs_program("gpgv")
@pytest.mark.parametrize(("signed", "how"), [("InRelease", "--clearsign"), ("Release.gpg", "--detach-sign")])
def test_signature(server, gpg, signed, how):
    put("ours.asc", gpg("--armor", "--export", "ours@"))
    put("other.gpg", gpg("--export", "other@"))
    assert "is not signed" in run("check", server.line, "--keyring", "ours.asc").err
    put(SUITE / signed, gpg("-u", "ours@", "-o", "-", how, str(SUITE / "Release")))
    for place in (server.line, "repo"):
        result = run("check", place, "--arch", "arm64", "--keyring", "ours.asc")
        assert (result.status, "not verified" in result.words) == (0, False)
        assert "does not verify" in run("check", place, "--keyring", "other.gpg").err
    text = SUITE / signed.removesuffix(".gpg")
    text.write_text(text.read_text().replace("stable", "forged"))
    assert "does not verify" in run("check", server.line, "--keyring", "ours.asc").err
