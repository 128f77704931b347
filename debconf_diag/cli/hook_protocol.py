"""apt's JSON hook protocol, and the quick decision whether an event is worth an answer.

apt fails if the handshake does, or if the hook ends with another status than 0. So whatever happens, neither does.
"""

import os
import signal
import sys

# No other import, because each costs every command of apt a few times over.

_VERSIONS = (b"0.2", b"0.1")
_FAILED = b'"org.debian.apt.hooks.install.fail"'
# The last event before apt's question, by the version of the protocol.
_BEFORE_QUESTION = {
    b"0.1": b'"org.debian.apt.hooks.install.pre-prompt"',
    b"0.2": b'"org.debian.apt.hooks.install.statistics"',
}
_SWITCH = "DEBCONF_DIAG_HOOK"


def serve(arguments: list[str]) -> None:
    """Does not return if apt has called."""
    descriptor = os.environ.get("APT_HOOK_SOCKET", "")
    if not descriptor.isdecimal():
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # until the handshake is done
    try:
        event = _telling_event(int(descriptor))
        if event is not None and os.environ.get(_SWITCH) != "off":
            from debconf_diag.cli.hook_answer import speak

            speak(event, arguments)
            sys.stderr.flush()
    finally:
        os._exit(0)


def _telling_event(descriptor: int) -> bytes | None:
    """The message of a failure, or that of a plan which removes more than its command names."""
    with open(descriptor, "r+b", buffering=0) as channel:
        hello = b""
        while b"\n\n" not in hello and (piece := channel.read(4096)):
            hello += piece
        offered = hello.partition(b'"versions"')[2].partition(b"]")[0].split(b'"')[1::2]
        # With a version that we do not know, agreeing to it and saying nothing does no harm.
        version = next((each for each in (*_VERSIONS, *offered) if each in offered), _VERSIONS[-1])
        channel.write(b'{"jsonrpc":"2.0","id":0,"result":{"version":"%s"}}\n\n' % version)
        rest = bytearray()
        while b'"org.debian.apt.hooks.bye"' not in rest[-4096:] and (piece := channel.read(1 << 16)):
            rest += piece
    message = bytes(rest).strip().partition(b"\n\n")[0]
    method = message.partition(b'"params"')[0]
    if version not in _VERSIONS:
        return None
    if _FAILED in method:
        return message
    is_removing = b'"deinstall"' in message or b'"purge"' in message
    return (
        message if _BEFORE_QUESTION[version] in method and is_removing and _removes_unasked(message) else None
    )


def _removes_unasked(message: bytes) -> bool:
    import json

    event = json.loads(message)["params"]
    named = {term.removesuffix("-").partition(":")[0] for term in event["search-terms"]}
    removed = {each["name"] for each in event["packages"] if each["mode"] in ("deinstall", "purge")}
    is_cleaning = event["command"].startswith("auto") and not named
    return not (is_cleaning or removed <= named)
