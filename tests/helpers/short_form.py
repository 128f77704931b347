"""Packages written one to a line."""


def stanzas(*packages):
    """Each package is `name[:arch] [version][; Field: value]...`."""
    texts = []
    for package in packages:
        head, *fields = (part.strip() for part in package.split("; "))
        name, _, version = head.partition(" ")
        name, _, arch = name.partition(":")
        lines = [f"Package: {name}", f"Version: {version or 1}", f"Architecture: {arch or 'amd64'}", *fields]
        texts.append("".join(f"{line}\n" for line in lines))
    return "\n".join(texts)
