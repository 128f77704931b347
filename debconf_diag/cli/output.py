"""Where reports and complaints go."""

import locale
import os
import stat
import sys
from contextlib import suppress

from debconf_diag.errors import InputError
from debconf_diag.report.wording.english import printable

STANDARD_OUTPUT = "-"
_PIPE_WIDTH = 100
_CONTEXT = 48
_OPEN_STREAMS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")


def terminal_traits(destination: str) -> tuple[int, bool, bool]:
    """The width, and whether colour and Unicode will show."""
    columns = os.environ.get("COLUMNS", "")
    width = int(columns) if columns.isdecimal() and int(columns) else 0
    if destination != STANDARD_OUTPUT or sys.stdout is None:
        return width or _PIPE_WIDTH, False, True
    on_terminal = sys.stdout.isatty()
    if on_terminal and not width:
        width = os.get_terminal_size(sys.stdout.fileno()).columns
    wanted = (on_terminal and os.environ.get("TERM") != "dumb") or bool(os.environ.get("FORCE_COLOR"))
    return width or _PIPE_WIDTH, wanted and not os.environ.get("NO_COLOR"), _takes_unicode()


def _takes_unicode() -> bool:
    # Python turns the C locale into UTF-8 for itself, and then says so only through its UTF-8 mode.
    coerced = sys.flags.utf8_mode and os.environ.get("LANG") in ("C", "POSIX")
    encodings = (sys.stdout.encoding or "utf-8", locale.getencoding())
    return not coerced and all(encoding.lower().startswith("utf") for encoding in encodings)


def write(text: str, destination: str = STANDARD_OUTPUT) -> None:
    data = text.encode("utf-8", "backslashreplace")
    try:
        if destination != STANDARD_OUTPUT:
            _write_file(data, destination)
        elif sys.stdout is not None:
            sys.stdout.flush()
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
    except BrokenPipeError:
        pass  # the reader has seen enough, and the exit status still tells the verdict
    except OSError as error:
        name = "standard output" if destination == STANDARD_OUTPUT else destination
        raise InputError(f"cannot be written: {error.strerror or error}", name) from None


def _write_file(data: bytes, path: str) -> None:
    """A regular file is replaced only once the new one is whole. A device or a pipe is written in place."""
    mode = None
    with suppress(FileNotFoundError):
        mode = os.stat(path).st_mode
    if mode is not None and (not stat.S_ISREG(mode) or path.startswith(_OPEN_STREAMS)):
        with open(path, "ab") as stream:
            stream.write(data)
        return
    path = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(path), f".debconf-diag-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as stream:
            if mode is not None:
                os.fchmod(stream.fileno(), stat.S_IMODE(mode))
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, path)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def error_text(error: InputError) -> str:
    """The message, and under it the bad span, underlined."""
    lines = [printable(str(error))]
    if error.excerpt is not None and error.span is not None:
        text, (start, end) = error.excerpt.replace("\t", " "), error.span
        end = min(end, start + 2 * _CONTEXT)
        before = printable(("..." if start > _CONTEXT else "") + text[max(0, start - _CONTEXT) : start])
        after = printable(text[end : end + _CONTEXT] + ("..." if len(text) > end + _CONTEXT else ""))
        bad = printable(text[start:end])
        lines += [f"    {before}{bad}{after}", f"    {' ' * len(before)}{'^' * max(1, len(bad))}"]
    return "\n".join(lines)


def complain(error: InputError) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"debconf-diag: {error_text(error)}", file=sys.stderr)
