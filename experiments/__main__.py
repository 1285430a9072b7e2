"""`python -m experiments`."""

import gc
import sys

from experiments.cli import main

# Importing makes many objects and little garbage, and collecting it slows a short command.
gc.set_threshold(100_000)
status = main()
gc.freeze()
sys.exit(status)
