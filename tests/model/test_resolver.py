"""The resolver against the oracle's reading of Policy, and the universe that it works on."""

import random

import pytest
from oracle import BANS, hits, meets, random_universe, text_of

from debconf_diag.control.package import made_up
from debconf_diag.indexes.files import document_from
from debconf_diag.indexes.scanner import scan
from debconf_diag.model.resolver import Resolver
from debconf_diag.model.universe import Universe


def universe_of(text):
    return Universe([scan(document_from(text.encode(), "Packages"))], "amd64")


@pytest.mark.parametrize("seed", range(20))
def test_each_relation_names_the_right_packages(seed):
    stanzas = random_universe(random.Random(seed), names=12)
    resolver = Resolver(universe_of(text_of(stanzas)))
    for kind, text in (relation for stanza in stanzas for relation in stanza.relations):
        for arch in ("amd64", "i386"):
            group = resolver.forbidden(text) if kind in BANS else resolver.needed(text, arch)
            expected = {s.key for s in stanzas if (hits(s, text) if kind in BANS else meets(s, text, arch))}
            assert {(p.name, p.version, p.architecture) for p in group.members} == expected


def test_a_wider_universe_leaves_its_base_alone():
    base = universe_of("Package: a\nVersion: 1\nArchitecture: amd64\n")
    newer, other = (made_up("amd64", name, "2", "amd64", "") for name in "ab")
    wider = base.with_packages([newer, other])
    assert wider.named("a") == (newer, *base.named("a"))
    assert (len(base.named("a")), base.knows("b"), wider.knows("b")) == (1, False, True)
