"""The entry point. apt starts its hook several times for every command, so that path imports next to nothing."""

import sys


def run() -> None:
    if sys.argv[1:2] == ["apt-hook"] and not {"-h", "--help"} & set(sys.argv):
        from debconf_diag.cli.hook_protocol import serve

        serve(sys.argv[2:])
    from debconf_diag.cli import main

    main.run()
