"""Folders, .deb files and servers as input. Servers are our own, on loopback."""

import base64
import os
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from repositories import SUITE, deb, publish
from support import index, names, needs_program, put, report, run, stanzas

from debconf_diag import limits
from debconf_diag.indexes import download
from debconf_diag.indexes.credentials import Login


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
    assert "several suites (stable, testing)" in run("explain", "app", "-p", "repo").err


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


@needs_program("gpg")
@needs_program("gpgv")
def test_several_keys_and_what_apt_refuses_in_a_signature(server, gpg):
    def signed(*options, tail=b""):
        put(SUITE / "InRelease", gpg(*options, "-o", "-", "--clearsign", str(SUITE / "Release")) + tail)

    def check(*options, line=server.line):
        return run("check", line, "--arch", "arm64", *options)

    key = gpg("--armor", "--export", "ours@").decode()
    put("ours.asc", key)
    put("other.gpg", gpg("--export", "other@"))
    signed("-u", "ours@")
    assert check("--keyring", "other.gpg", "--keyring", "ours.asc").status == 0
    assert check(line=server.line.replace("deb", "deb [signed-by=other.gpg,ours.asc]")).status == 0
    assert check(line=server.line.replace("deb", f"deb [signed-by=ours.asc,{'A' * 40}]")).status == 2
    inline = "".join(f" {line or '.'}\n" for line in key.splitlines())
    sources = f"Types: deb\nURIs: http://{server.address}/repo\nSuites: stable\nComponents: main\nSigned-By:\n{inline}"
    assert (check(line=put("a.sources", sources)).status, "verified" in check(line="a.sources").out) == (
        0,
        False,
    )
    signed("-u", "ours@", tail=b"Suite: other\n")
    assert "text before or after" in check("--keyring", "ours.asc").err
    gpg("--quick-generate-key", "weak@example.org", "rsa2048", "sign", "never")
    signed("-u", "weak@", "--digest-algo", "SHA1")
    assert "SHA-1" in check("--keyring", put("weak.gpg", gpg("--export", "weak@"))).err
    past = "--faked-system-time=20200101T000000"
    gpg(past, "--quick-generate-key", "past@example.org", "ed25519", "sign", "1y")
    signed(past.replace("0101", "0202"), "-u", "past@")
    assert "the key has expired" in check("--keyring", put("past.gpg", gpg("--export", "past@"))).err


@pytest.mark.parametrize("file", ["netrc", "auth.conf"])
def test_a_password_from_a_file_reaches_only_its_own_host(server, file):
    put(file, "# why\nmachine 127.0.0.1 login me\n password s3cret\ndefault login any password body\n")
    options = ["--arch", "arm64", "--format", "json", *(["--auth-file", file] if file != "netrc" else [])]
    secret = "Basic " + base64.b64encode(b"me:s3cret").decode()
    for host, expected in (("127.0.0.1", secret), ("localhost", None)):
        server.seen.clear()
        result = run("check", server.line.replace("/repo", f"/to/{host}:{server.server_port}/repo"), *options)
        assert (result.status, "s3cret" in result.out) == (0, False)
        assert {(path.startswith("/to/"), sent) for path, sent in server.seen} == {
            (True, secret),
            (False, expected),
        }


@pytest.mark.parametrize(
    ("machine", "address", "fits"),
    [
        ("example.org", "https://example.org/a", True),
        ("example.org", "http://example.org/a", False),
        ("http://example.org", "http://example.org/a", True),
        ("example.org", "https://example.org.example.net/a", False),
        ("example.org:81", "https://example.org/a", False),
        ("example.org/a/", "https://example.org/a/b", True),
        ("example.org/a", "https://example.org/ab", False),
    ],
)
def test_whose_password_it_is(machine, address, fits):
    assert Login(machine, "me", "s3cret").is_for(urlsplit(address)) == fits


def test_only_a_baseline_that_is_not_there_may_be_missing(server):
    arguments = ["check", "repo", "--arch", "arm64", "--baseline"]
    absent = server.line.replace("/repo", "/later")
    for baseline in (absent, absent.replace("deb", "deb [trusted=yes]"), "nowhere"):
        assert "--allow-missing-baseline" in run(*arguments, baseline).err
        assert run(*arguments, baseline, "--allow-missing-baseline").status == 0
    assert run("check", "repo", "--baseline", absent, "--allow-missing-baseline").status == 1
    server.troubles += ["busy"] * 3
    assert run(*arguments, server.line, "--allow-missing-baseline").status == 2
