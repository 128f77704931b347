"""Repairs for a request that is impossible."""

from itertools import permutations

import pytest
from support import index, run


@pytest.mark.parametrize("names", list(permutations(["ant", "bee"])))
@pytest.mark.parametrize("versions", list(permutations("12")))
def test_the_need_for_the_older_version_is_the_one_to_relax(names, versions):
    users = [f"{name}; Depends: lib (= {version})" for name, version in zip(names, versions, strict=True)]
    words = run("explain", *names, "-p", index(*users, "lib 1", "lib 2")).words
    assert f"""relax {names[versions.index("1")]}'s "Depends: lib (= 1)" to lib""" in words
