"""What the forks of `forked` find done. It must start no thread, since a fork would lose that."""

import gc

import plotly.offline  # noqa: F401

import coclust.io.reader  # noqa: F401
import experiments.cli.commands
import experiments.report.static  # noqa: F401
import tests.experiments.forked  # noqa: F401
from experiments.plan.catalogue import Catalogue
from experiments.plan.fingerprint import OF_THE_LIBRARY, fingerprint

Catalogue().compose([])
fingerprint(OF_THE_LIBRARY, ())
gc.freeze()
