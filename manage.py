#!/usr/bin/env python
"""The `haulplan` command, for a checkout."""

import sys

from haulplan.cli import main

if __name__ == "__main__":
    sys.exit(main())
