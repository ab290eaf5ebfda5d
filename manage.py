#!/usr/bin/env python3
"""Django's management commands, and `serve`."""

import os
import sys


def main() -> int:
    # `serve` takes --data, which must be known before Django reads its settings.
    if sys.argv[1:2] == ["serve"]:
        from ippann import cli

        return cli.main()
    from django.core.management import execute_from_command_line

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ippann.settings")
    execute_from_command_line()
    return 0


if __name__ == "__main__":
    sys.exit(main())
