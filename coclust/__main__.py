import sys

from coclust.cli import main

sys.exit(main())
