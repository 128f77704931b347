"""Architecture names and wildcards (Policy 11.1)."""

import os
from collections import Counter

DEFAULT = "amd64"
_IN_DEBIAN = """alpha amd64 arm64 armel armhf hppa hurd-amd64 hurd-i386 i386 ia64 loong64 m68k mips mips64el mipsel
powerpc ppc64 ppc64el riscv64 s390x sh4 sparc64 x32"""
DEBIAN = frozenset(_IN_DEBIAN.split())
WIDER = {"i386": "amd64", "x32": "amd64", "armhf": "arm64", "armel": "arm64"}
# The kernel's words for some of Debian's. They are right in Termux, and a mistake beside Debian's own.
KERNEL_NAMES = frozenset(["x86_64", "aarch64", "i686", "armv7l"])
# The ABI and the CPU, where they are not "base" and the name itself.
_TUPLES = {"armhf": ("eabihf", "arm"), "armel": ("eabi", "arm"), "x32": ("x32", "amd64")}
_TUPLES |= {
    "powerpcspe": ("spe", "powerpc"),
    "mipsn32": ("base", "mips64"),
    "mipsn32el": ("base", "mips64el"),
}
_TUPLES |= {name: ("abi64", name) for name in ("mips64", "mips64el")}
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
    libc, machine = front[-2:] if len(front) > 1 else ("gnu", front[0] if front else "linux")
    abi, cpu = _TUPLES.get(name, ("base", name))
    whole = (abi, libc, machine, cpu)
    return all(part in ("any", own) for part, own in zip(reversed(parts), reversed(whole), strict=False))


def is_unreal(arch: str) -> bool:
    """Whether no machine has it, as with a wildcard."""
    return "any" in arch.split("-") or arch in ("noarch", "source")


def likeliest_native(counts: Counter[str]) -> str:
    """The commonest architecture, but never the 32-bit companion of one that is there too."""
    plausible = sorted(arch for arch in counts if WIDER.get(arch) not in counts)
    return max(plausible, key=lambda arch: (counts[arch], arch in DEBIAN), default=DEFAULT)
