import random

import pytest
from debian.debian_support import version_compare
from support import PUBLIC, index, needs_public, report

from debconf_diag.control.version import version_defect, version_key


def order(a, b):
    return (version_key(a) > version_key(b)) - (version_key(a) < version_key(b))


@needs_public
@pytest.mark.parametrize("project", ["apt", "dpkg"])
def test_published_tables(project):
    rows = [
        line.split("\t") for line in (PUBLIC / project / "version-order.tsv").read_text().splitlines()[1:]
    ]
    assert len(rows) > 40
    assert [order(a, b) for a, b, _ in rows] == [int(expected) for _, _, expected in rows]


def test_key_agrees_with_python_debian():
    rng = random.Random(1)

    def part():
        return "".join(
            rng.choices(["0", "1", "9", "10", "007", "~", "+", ".", "a", "Z"], k=rng.randint(1, 4))
        )

    def version():
        return (
            rng.choice(["", "", "0:", "1:", "10:"])
            + rng.choice("012")
            + part()
            + rng.choice(["", "-0", f"-{part()}"])
        )

    for _ in range(4000):
        a = version()
        b = rng.choice([version(), a + part(), a])
        assert order(a, b) == version_compare(a, b), (a, b)


@pytest.mark.parametrize("version", ["v1.0", "1.0_1", "a:1", "1.0-", ":1", "1:1-a:b", "99999999999:1"])
def test_version_that_dpkg_refuses_is_used_with_a_warning(version):
    assert version_defect(version)
    found = report("explain", "app", "-p", index(f"app; Depends: lib (= {version})", f"lib {version}"))
    assert found["verdict"] == "installable"
    assert [(notice["kind"], notice["line"]) for notice in found["notices"]] == [("bad-version", 7)]


@pytest.mark.parametrize("operator", ["<<", "<=", "=", ">=", ">>"])
def test_bounds_among_many_versions(operator):
    packages = [f"lib{arch} {n}; Multi-Arch: same" for n in range(1, 21) for arch in ("", ":i386")]
    found = report("explain", f"lib ({operator} 7)", "-p", index(*packages), "--configurations", 99)
    versions = {
        int(package["version"]) for configuration in found["configurations"] for package in configuration
    }
    ranges = {"<<": (1, 7), "<=": (1, 8), "=": (7, 8), ">=": (7, 21), ">>": (8, 21)}
    assert versions == set(range(*ranges[operator]))
