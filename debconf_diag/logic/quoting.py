"""Text as a term of a logic program."""

_ESCAPES = {ord("\\"): "\\\\", ord('"'): '\\"', ord("\n"): "\\n"}


def quoted(text: str) -> str:
    """A string term. Characters that clingo has no escape for are spelt out."""
    if not text.isprintable():
        text = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    return f'"{text.translate(_ESCAPES)}"'
