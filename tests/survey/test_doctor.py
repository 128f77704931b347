"""The doctor's report in its formats, and the order of its repairs."""

import json
import subprocess

import jsonschema
import pytest
from support import needs_program, run

import debconf_diag

pytestmark = needs_program("apt-get")


TOKEN = "Zk3v9QxT7mLp2Rw8"


@pytest.mark.parametrize("option", [(), ("--fetch",)])
def test_no_format_shows_a_password_or_a_token(site, option):
    line = site.publish(f"{TOKEN}/vendor", "jammy", "store; Depends: libgone", origin=f"{TOKEN}/vendor")
    site.publish(f"{TOKEN}/vendor", "noble", "store 2", origin=f"{TOKEN}/vendor")
    site.runs("noble").subscribe(line.replace("http://", "http://user:hunter2@"), file="vendor.list").update()
    for format in ("text", "json", "markdown", "html"):
        done = run("doctor", "--root", site.root, "--format", format, "--full", "--debug", *option)
        assert (done.status, "vendor.list" in done.out) == (1, True)
        assert not any(secret in done.out + done.err for secret in (TOKEN, "hunter2")), format
    site.server.seen.clear()
    site.follow(site.ask("doctor"))
    assert site.ask("apt install store").changed("install") == ["store"]


def test_the_text_of_a_file_runs_nothing_when_the_steps_are_pasted(site):
    site.runs("noble").subscribe(
        site.publish("kali", "kali-rolling", "x") + " # $(touch ran); <b>`touch ran`", file="k.list"
    )
    answer = site.update().ask("doctor")
    block = [line for line in answer.text.splitlines() if line.startswith("      ") and "apt-get" not in line]
    assert any("touch ran" in line for line in block)
    subprocess.run(["sh", "-c", "\n".join(block)], check=True)
    assert not (site.root.parent / "ran").exists()
    assert "<b>`" not in run("render", "advice.json", "--format", "html").out


def test_broken_packages_come_before_the_sources(site):
    site.runs("trixie", "app; Depends: lib", offered=["lib"]).subscribe(*site.lines[:2]).update()
    answer = site.ask("doctor")
    assert answer.faults == ["pocket-missing", "dependencies-broken"]
    assert (site.follow(answer), site.follow(answer, 1)) == (["install lib 1"], [])


@pytest.mark.parametrize("option", ["", "--fetch"])
def test_the_sources_are_mended_before_an_upgrade_is_finished(site, option):
    old, new = ([f"p{n} {version}" for n in range(20)] for version in ("1+deb12u1", "2+deb13u1"))
    site.runs("bookworm", *old).subscribe(*site.release("trixie", *new)[:2], site.lines[2]).update()
    answer = site.ask(f"doctor {option}")
    assert answer.faults == ["source-for-other-release", "upgrade-unfinished"]
    assert len(site.follow(answer)) == 21
    assert "trixie-security" in (site.root / "etc/apt/sources.list").read_text()


def test_trust_is_not_passed_on_to_debians_security_server(site):
    site.runs("trixie").subscribe(site.lines[0]).update()
    for path in list((site.root / "var/lib/apt/lists").glob("127*")):
        path.rename(path.with_name(path.name.replace(site.server.address, "mirror.example.org")))
    site.subscribe(site.lines[0].replace(site.server.address, "mirror.example.org"))
    added = site.ask("doctor").first["steps"][0]["new"].splitlines()[1]
    assert added == "deb http://security.debian.org/debian-security trixie-security main"


def test_the_report_fits_the_schema_and_the_library_gives_the_same(site):
    site.runs("trixie", days_old=40).update()
    saved = site.ask("doctor").report
    jsonschema.validate(saved, json.loads(run("schema").out))
    assert debconf_diag.load_report("advice.json") == debconf_diag.doctor(root=site.root)
    assert run("verify", "advice.json").status == 2


def test_a_downgrade_does_not_ride_along_with_a_change_of_sources(site):
    site.runs("trixie", "tool 2~ppa1", offered=["tool 1"]).subscribe(*site.lines[:2]).update()
    answer = site.ask("doctor")
    assert (answer.actions, site.follow(answer)) == (["add-suite", "ask-again"], [])
    assert site.follow(site.ask("doctor")) == ["downgrade tool 1"]
