"""Architecture names and wildcards (Policy 11.1)."""

import os

DEFAULT = "amd64"
DEBIAN = frozenset(
    [
        "alpha",
        "amd64",
        "arm64",
        "armel",
        "armhf",
        "hppa",
        "hurd-amd64",
        "hurd-i386",
        "i386",
        "ia64",
        "loong64",
        "m68k",
        "mips",
        "mips64el",
        "mipsel",
        "powerpc",
        "ppc64",
        "ppc64el",
        "riscv64",
        "s390x",
        "sh4",
        "sparc64",
        "x32",
    ]
)
_CPUS = {
    "armhf": "arm",
    "armel": "arm",
    "x32": "amd64",
    "powerpcspe": "powerpc",
    "mipsn32": "mips64",
    "mipsn32el": "mips64el",
}
_ABIS = {
    "armhf": "eabihf",
    "armel": "eabi",
    "x32": "x32",
    "powerpcspe": "spe",
    "mips64": "abi64",
    "mips64el": "abi64",
}
_MACHINES = {
    "x86_64": "amd64",
    "aarch64": "arm64",
    "armv7l": "armhf",
    "i686": "i386",
    "ppc64le": "ppc64el",
    "loongarch64": "loong64",
}


def of_this_machine() -> str:
    machine = os.uname().machine
    return _MACHINES.get(machine, machine)


def matches(arch: str, pattern: str) -> bool:
    """Whether `arch` is `pattern`, or is one of those that a wildcard such as `linux-any` stands for."""
    parts = pattern.split("-")
    if "any" not in parts:
        return arch == pattern.removeprefix("linux-")
    *front, name = arch.split("-")
    libc, system = front[-2:] if len(front) > 1 else ("gnu", front[0] if front else "linux")
    whole = (_ABIS.get(name, "base"), libc, system, _CPUS.get(name, name))
    return all(part in ("any", own) for part, own in zip(reversed(parts), reversed(whole), strict=False))
