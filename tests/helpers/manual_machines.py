"""The made-up machines that the manual's examples are about. A page names one in a comment above the example."""

import shutil

from repositories import deb, suite, tar_of
from sites import pair
from support import put


def updates_switched_off(site):
    """libssl3 came from the security suite, which someone has commented out since."""
    site.runs("bookworm", "libssl3 3.0.17-1~deb12u3", offered=pair("libssl3", "3.0.15-1~deb12u1"))
    site.publish("debian", "bookworm-security", *pair("libssl3", "3.0.17-1~deb12u3"))
    site.subscribe(*site.lines[:2], f"# {site.lines[2]}").update()


def held(site):
    offered = ["nodejs 18.19", "nodejs 20.19", "dashboard 3.1; Depends: nodejs (>= 20)"]
    site.runs("bookworm", "nodejs 18.19; Status: hold ok installed", offered=offered).update()


def two_time_services(site):
    rival = "Provides: time-daemon; Conflicts: time-daemon"
    offered = [f"chrony 4.3; {rival}", f"ntpsec 1.2; {rival}", "ntpsec-ntpviz 1.2; Depends: ntpsec"]
    site.runs("bookworm", offered=offered).update()


def renamed(site):
    offered = ["python-is-python3 3.11.2; Replaces: python; Breaks: python", "python3 3.11.2"]
    site.runs("bookworm", offered=offered).update()


def needs_a_new_package(site):
    site.runs("bookworm", "backup 1.4", offered=["backup 2.0; Depends: libzip5", "libzip5 1.11"]).update()


def vendor_lags(site):
    site.runs("trixie").update()
    site.subscribe(
        site.publish("acme", "bookworm", "acme-db 7").replace("bookworm", "trixie"), file="acme.list"
    )


def owned_file(site):
    site.runs("bookworm", "scanner-driver 1.2").update()
    site.put("var/lib/dpkg/info/scanner-driver.list", "/usr/bin/scan\n")
    deb("scan-suite.deb", "scan-suite 4.0", {"/usr/bin/scan": ""})


def desktop(site):
    installed = [
        "gnome-core 43; Section: metapackages; Depends: gnome-shell, evince",
        "gnome-shell 43; Depends: python3",
        "evince 43",
        "python3 3.11",
    ]
    site.runs("bookworm", *installed, offered=installed).automatic(
        "gnome-shell", "evince", "python3"
    ).update()


def image(site):
    """It has no lists, as images do not."""
    site.runs("bookworm", offered=["libssl3 3.0.15", "acme-agent 5; Depends: libssl1.1"])
    files = {
        str(path.relative_to(site.root)): path.read_text() for path in site.root.rglob("*") if path.is_file()
    }
    put("app.tar", tar_of(files))


def publisher(site):
    suite("debian/dists/bookworm", "libssl3 3.0.15")
    suite("debian/dists/trixie", "libssl3t64 3.5.1")
    for name, needs in (("published", "libssl3t64"), ("repo", "libssl3")):
        suite(f"{name}/dists/bookworm", "acme-db 7; Depends: libssl3")
        suite(f"{name}/dists/trixie", f"acme-db {7 + (name == 'repo')}; Depends: {needs}")
    shutil.rmtree("repo/dists/stable")  # the server's own
