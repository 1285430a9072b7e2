"""`python -m coclust`, which is the same as the `coclust` command."""

import sys

from coclust.cli import main

sys.exit(main())
