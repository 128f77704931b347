"""What keeps an automatic package. Where apt is at hand, it confirms each rule."""

import shutil

import pytest
from inquiries import names_in, read
from machines import Machine

from debconf_diag.system.choice.autoremove import chain_to, dependants, keepers, unneeded
from debconf_diag.system.choice.kernels import Kernels, running_kernel

KERNELS = 'APT::VersionedKernelPackages { "linux-.*"; ".*-modules"; };'


def taken(installed, settings=""):
    """What autoremove takes. Only a package named top was installed by hand."""
    names = [package.split(";")[0].split()[0] for package in installed]
    machine = Machine().install(*installed).automatic(*(name for name in names if name != "top"))
    machine.put("etc/apt/apt.conf", settings)
    system = read(machine)
    ours = names_in(unneeded(system, system.scope, system.installed.values()))
    if shutil.which("apt-get"):
        assert sorted(name for _, name, _ in machine.plan("autoremove")) == ours
    return ours


@pytest.mark.parametrize(
    "field",
    ["Status: hold ok installed", "Essential: yes", "Protected: yes", "Important: yes", "Priority: required"],
)
def test_what_stays_by_itself_keeps_what_it_needs(field):
    assert taken([f"root; Depends: lib; {field}", "lib", "spare; Priority: standard"]) == ["spare"]


def test_never_autoremove():
    assert taken(["firmware", "spare"], 'APT::NeverAutoRemove { "^firm"; };') == ["spare"]


@pytest.mark.parametrize(
    ("settings", "gone"),
    [
        ("", []),
        ('APT::AutoRemove::SuggestsImportant "false";', ["below", "suggested"]),
        ('APT::AutoRemove::RecommendsImportant "false";', ["recommended"]),
    ],
)
def test_the_relations_that_keep_a_package(settings, gone):
    top = "top; Pre-Depends: first; Recommends: recommended; Conflicts: absent"
    others = ["first; Suggests: suggested", "recommended", "suggested; Depends: below", "below"]
    assert taken([top, *others], settings) == gone


def test_a_cycle_keeps_nothing_and_all_alternatives_are_kept():
    assert taken(["top; Depends: x | y", "x", "y", "a; Depends: b", "b; Depends: a"]) == ["a", "b"]


def test_a_need_that_two_packages_share_hides_no_other():
    assert taken(["top; Depends: lib, mid", "mid; Depends: lib, last", "lib", "last"]) == []


def test_of_providers_from_one_source_only_the_newest_stay():
    providers = ["old 1; Source: s; Provides: v", "new 2; Source: s; Provides: v", "other 1; Provides: v"]
    assert taken(["top; Depends: v", *providers, "twin 2; Source: s; Provides: v"]) == ["old"]


def kernels(*numbers, part="image"):
    return [f"linux-{part}-1.0.{number}-amd64 1.{number}" for number in numbers]


def test_the_newest_two_kernels_stay_with_their_headers():
    installed = [*kernels(9, 10, 11), *kernels(9, 10, part="headers"), "linux-image-1.0.12-amd64-dbg 1.12"]
    gone = ["linux-headers-1.0.9-amd64", "linux-image-1.0.12-amd64-dbg", "linux-image-1.0.9-amd64"]
    assert taken(installed, KERNELS) == gone


@pytest.mark.parametrize("settings", ["", KERNELS + 'APT::Protect-Kernels "false";'])
def test_kernels_are_protected_only_by_the_settings(settings):
    assert taken(kernels(1), settings) == ["linux-image-1.0.1-amd64"]


@pytest.mark.parametrize(
    ("other", "gone"), [([], ["gpu-modules-1.0.1-amd64"]), (["dkms; Source: gpu; Provides: v"], [])]
)
def test_of_modules_that_provide_a_name_those_of_protected_kernels_stay(other, gone):
    modules = [f"gpu-modules-1.0.{number}-amd64; Source: gpu; Provides: v" for number in (1, 3)]
    assert taken(["top; Depends: v", *kernels(2, 3), *modules, *other], KERNELS) == gone


@pytest.mark.parametrize(("running", "kept"), [(1, [1, 3]), (2, [2, 3]), (3, [2, 3]), (7, [2, 3])])
def test_the_running_kernel_takes_the_place_of_the_fallback(running, kept):
    machine = Machine().install(*kernels(1, 2, 3), *kernels(7, part="headers"), "other-1.0.3-amd64")
    machine.put("etc/apt/apt.conf", 'APT::VersionedKernelPackages:: "(";' + KERNELS)
    system = read(machine)
    found = Kernels(system.installed.values(), system.config, f"1.0.{running}-amd64")
    images = [f"linux-image-1.0.{number}-amd64" for number in (1, 2, 3)]
    protected = ["linux-headers-1.0.7-amd64"] * (running == 7) + [images[number - 1] for number in kept]
    assert names_in(filter(found.is_protected, system.installed.values())) == protected
    assert names_in(filter(found.is_old, system.installed.values())) == sorted(set(images) - set(protected))


def test_a_reproducible_build_has_no_running_kernel(monkeypatch):
    monkeypatch.delenv("SOURCE_DATE_EPOCH", raising=False)
    assert running_kernel()
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    assert not running_kernel()


def test_what_is_new_is_automatic_unless_it_is_named():
    system = read(Machine().offer("app", "extra"))
    new = [*system.universe.named("app"), *system.universe.named("extra")]
    assert names_in(unneeded(system, system.scope, new, [("app", "amd64")])) == ["extra"]


def test_the_chain_takes_the_firmest_relations():
    machine = Machine().install(
        "top; Depends: mid; Recommends: lib", "mid; Depends: lib; Breaks: top (<< 1)", "lib"
    )
    system = read(machine.automatic("mid", "lib"))
    [lib] = system.universe.named("lib")
    chain = chain_to(lib, keepers(system, system.scope, system.installed.values()))
    assert [(link.owner.name, link.field, link.text) for link in chain] == [
        ("top", "Depends", "mid"),
        ("mid", "Depends", "lib"),
    ]
    assert {user.name: firm for user, firm in dependants(system, system.scope)[lib].items()} == {
        "mid": True,
        "top": False,
    }


def test_a_hint_and_why_give_one_answer():
    machine = Machine().install("top; Suggests: mid", "mid; Depends: lib", "lib").automatic("mid", "lib")
    assert "lib is there because of top → mid → lib" in machine.offer("app; Conflicts: lib").run("app").words


def test_without_a_kernel_image_no_headers_are_protected():
    machine = Machine().install(*kernels(7, part="headers"))
    machine.put("etc/apt/apt.conf", KERNELS)
    system = read(machine)
    [headers] = system.installed.values()
    assert not Kernels([headers], system.config, "1.0.7-amd64").is_protected(headers)
