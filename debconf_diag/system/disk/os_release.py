"""What a system says that it is, in os-release(5)."""

import re
from typing import NamedTuple

from debconf_diag.system.disk.tree import Tree

_ASSIGNMENT = re.compile(r"""\s*([A-Z_]+)=(?:"([^"]*)"|'([^']*)'|(\S*))""")


class OsRelease(NamedTuple):
    """`like` are the distributions that it derives from, and `parent_codename` is their release."""

    id: str = ""
    like: tuple[str, ...] = ()
    name: str = ""
    number: str = ""
    codename: str = ""
    parent_codename: str = ""


def read_os_release(tree: Tree) -> OsRelease:
    lines = tree.lines("/etc/os-release") or tree.lines("/usr/lib/os-release")
    fields = {found[1]: "".join(found.groups("")[1:]) for found in map(_ASSIGNMENT.match, lines) if found}
    return OsRelease(
        fields.get("ID", "").lower(),
        tuple(fields.get("ID_LIKE", "").lower().split()),
        fields.get("NAME", "").removesuffix(" GNU/Linux"),
        fields.get("VERSION_ID", ""),
        fields.get("VERSION_CODENAME", "").lower(),
        (fields.get("UBUNTU_CODENAME") or fields.get("DEBIAN_CODENAME", "")).lower(),
    )
