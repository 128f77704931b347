"""Seeded systems with several suites, pins, holds, Recommends, a rename and a metapackage."""

import random

from machines import Machine
from support import index, report

NAMES = [f"p{n}" for n in range(7)]
SUITES = {
    "stable": "Version: 12.1\n",
    "updates": "",
    "backports": "NotAutomatic: yes\nButAutomaticUpgrades: yes\n",
    "experimental": "NotAutomatic: Yes\n",
}
PRIORITIES = [-1, 50, 100, 400, 600, 990, 1001]
PINS = [
    *(
        f"release {what}"
        for what in ("a=stable", "n=updates-name", "backports", "o=b.example.org", "12*", "c=main, b=i386")
    ),
    *(f"release {what}" for what in ("a=/^(stab|exp)/", "l=l, a=*s", "a=now", "*", "v=12.1")),
    *("origin a.example.org", 'origin "b.*"', 'origin ""', "version 2*", "version /^[13]/", "version 1"),
    *("version *2*", "release v=*.1*", "release v=12*", "version 3\n  # indented"),
]


def random_package(rng, name, version):
    def atom():
        bound = f" ({rng.choice(['>=', '>=', '=', '<<'])} {rng.randint(1, 3)})" * (rng.random() < 0.5)
        return rng.choice([other for other in NAMES if other != name] + ["virtual"]) + bound

    fields = {
        "Depends": ", ".join(
            " | ".join(atom() for _ in range(rng.choice([1, 1, 2]))) for _ in range(rng.choice([0, 1, 1, 2]))
        ),
        "Recommends": atom() * (rng.random() < 0.4),
        rng.choice(["Conflicts", "Breaks"]): atom() * (rng.random() < 0.3),
        "Provides": "virtual" * (rng.random() < 0.2),
        "Source": "common" * (name < "p2"),
        "Multi-Arch": {"p0": "same", "p1": "same", "p2": "foreign"}.get(name, ""),
    }
    if name == "p6" and version > 1:  # the new name of p5
        fields |= {"Replaces": "p5", "Provides": f"p5 (= {version})", "Breaks": f"p5 (<< {version})"}
    return f" {version}" + "".join(f"; {field}: {value}" for field, value in fields.items() if value)


def random_machine(seed):
    """What is installed holds together, because the product's plain solver chose it; apt confirms that."""
    rng = random.Random(seed)
    machine = Machine(f"root-{seed}", ("amd64", "i386"))
    built = [
        (name, random_package(rng, name, version))
        for name in NAMES
        for version in (1, 2, 3)
        if rng.random() < 0.75
    ]
    packages = [
        f"{name}:{arch}{rest}" for name, rest in built for arch in ("amd64", "i386")[: 1 + (name < "p4")]
    ]
    for suite, release in SUITES.items():
        offered = [package for package in packages if rng.random() < (0.6 if suite == "stable" else 0.25)]
        machine.offer(
            *offered, suite=suite, site=rng.choice(["a.example.org", "b.example.org"]), release=release
        )
    wanted = [package.split(";")[0].replace(" ", "=") for package in rng.sample(packages, 3)]
    for count in (3, 2, 1):
        if chosen := report("explain", *wanted[:count], "-p", index(*packages), "--arch", "amd64")[
            "configuration"
        ]:
            break
    heads = {f"{p['package']}:{p['architecture']} {p['version']}" for p in chosen}
    installed = [package for package in packages if package.split(";")[0] in heads]
    native = [package["package"] for package in chosen if package["architecture"] == "amd64"]
    if native and rng.random() < 0.6:
        installed.append(f"meta; Section: metapackages; Depends: {native[0]}; Recommends: {native[-1]}")
        machine.automatic(*native)
    machine.install(*(p + "; Status: hold ok installed" * (rng.random() < 0.15) for p in installed))
    targets = ["*", "*", "p1", "p0 p3", "p[2-4]", "/^p[05]$/", "src:common", "p1:i386", "p*:any", "p0:*"]
    pins = [
        f"Package: {rng.choice(targets)}\nPin: {rng.choice(PINS)}\nPin-Priority: {rng.choice(PRIORITIES)}\n"
        for _ in range(rng.choice([0, 1, 2, 3]))
    ]
    machine.put("etc/apt/preferences", "\n".join(pins[:1]))
    machine.put(
        "etc/apt/preferences.d/more.pref",
        rng.choice(["", "  # why\n"]) + rng.choice(["\n", "\n", " \n"]).join(pins[1:]),
    )
    machine.put("etc/apt/preferences.d/old.bak", "Package: *\nPin: release *\nPin-Priority: -5\n")
    if rng.random() < 0.25:
        machine.put(
            "etc/apt/apt.conf.d/release", f'APT {{ Default-Release "{rng.choice(list(SUITES))}"; }}; // why\n'
        )
    if rng.random() < 0.3:
        *others, last = (machine.root / "etc/apt/sources.list").read_text().splitlines()
        _, _, uri, suite, _ = last.split()
        enabled = rng.choice(["Yes", "no # for now"])
        machine.put("etc/apt/sources.list", "".join(f"{line} # why\n" for line in others))
        machine.put(
            "etc/apt/sources.list.d/last.sources",
            f"Types: deb\nURIs: {uri}\nSuites: {suite}\nComponents: main\nTrusted: yes\nEnabled: {enabled}\n",
        )
    return rng, machine
