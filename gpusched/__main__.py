"""Runs the command line as `python -m gpusched`."""

import sys

from gpusched.cli import main

sys.exit(main())
