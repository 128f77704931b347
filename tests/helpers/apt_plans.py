"""apt's whole plan and a report's effects, in one form. It shares no code with the product's reader."""

import os
import re
import subprocess
import threading

_KINDS = {"REMOVED": "remove", "NEW": "install", "upgraded:": "upgrade", "DOWNGRADED": "downgrade"}
_ORDERING_SECONDS = 2


def plan_of(configuration, arguments, program="apt-get"):
    """{(kind, name, version)} of `apt-get -s ARGUMENTS`, or None if apt refuses. A long ordering is cut short."""
    environment = {**os.environ, "APT_CONFIG": str(configuration), "LC_ALL": "C"}
    call = [program, "-s", "-o", "APT::Get::Show-Versions=true", *map(str, arguments)]
    plan, kind = set(), None
    with subprocess.Popen(
        call, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as apt:
        impatience = threading.Timer(_ORDERING_SECONDS, apt.kill)
        for line in apt.stdout:
            words = line.replace("(", " ").replace(")", " ").split()
            if re.match(r"\d+ upgraded", line):
                impatience.start()
            if not line.startswith(" "):
                kind = next(
                    (kind for word, kind in _KINDS.items() if word in line and "The following" in line), None
                )
            elif kind:
                plan.add((kind, words[0].rstrip("*"), "" if kind == "remove" else words[-1]))
        impatience.cancel()
    return None if apt.returncode > 0 else plan


def effects_of(command):
    """Of a repair or a report, on amd64."""
    effects = set()
    for change in command["effects"]:
        name, version, arch = (
            change["offer"]["package"][key] for key in ("package", "version", "architecture")
        )
        spelt = name if arch in ("amd64", "all") else f"{name}:{arch}"
        effects.add((change["kind"], spelt, "" if change["kind"] == "remove" else version))
    return effects
