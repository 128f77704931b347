"""Full-size systems, from a stored state of dpkg and whole indexes."""

import lzma

_ALIASES = {"bookworm": "oldstable", "trixie": "stable"}


class Desktop:
    """`data` holds archive/ and desktops/. The suite `pinned` gets priority 100. `configuration` is for APT_CONFIG."""

    def __init__(self, folder, data, state, suites, pinned=""):
        self.root, self.configuration, self.lists = folder / "root", folder / "apt.conf", {}
        for empty in (
            "etc/apt/apt.conf.d",
            "etc/apt/preferences.d",
            "var/lib/apt/lists",
            "var/lib/dpkg",
            "../cache",
        ):
            (self.root / empty).mkdir(parents=True)
        for kind, place in (("status", "var/lib/dpkg"), ("extended_states", "var/lib/apt")):
            (self.root / place / kind).write_bytes(
                lzma.decompress((data / f"desktops/{state}.{kind}.xz").read_bytes())
            )
        for suite in suites:
            self._add(data, suite)
        lines = (f"deb [trusted=yes] http://example.org/debian {suite} main\n" for suite in suites)
        (self.root / "etc/apt/sources.list").write_text("".join(lines))
        if pinned:
            (self.root / "etc/apt/preferences").write_text(
                f"Package: *\nPin: release n={pinned}\nPin-Priority: 100\n"
            )
        self.configuration.write_text(
            f'Dir "{self.root}/"; Dir::State::status "{self.root}/var/lib/dpkg/status"; Dir::Cache "{folder}/cache";'
            'Dir::Log "/nonexistent"; APT::Architecture "amd64"; APT::Architectures { "amd64"; };\n'
        )

    def _add(self, data, suite):
        prefix = f"var/lib/apt/lists/example.org_debian_dists_{suite}_"
        release, dash, pocket = suite.partition("-")
        fields = f"Suite: {_ALIASES[release]}{dash}{pocket}\nCodename: {suite}\nComponents: main contrib\n"
        if pocket == "backports":
            fields += "Origin: Debian Backports\nNotAutomatic: yes\nButAutomaticUpgrades: yes\n"
        else:
            fields += "Origin: Debian\n"
        (self.root / f"{prefix}Release").write_text(fields)
        self.lists[suite] = self.root / f"{prefix}main_binary-amd64_Packages"
        self.lists[suite].write_bytes(
            lzma.decompress((data / f"archive/{suite}-amd64.Packages.xz").read_bytes())
        )
