"""One function for each command. Each returns the exit status."""

from argparse import Namespace

from omegaconf import OmegaConf

from experiments import sweep
from experiments.plan.config import Catalogue, Request, read_request


def _request(options: Namespace) -> Request:
    return read_request(options.overrides, Catalogue(options.config_dir))


def run_command(options: Namespace) -> int:
    request = _request(options)
    if options.cfg:
        print(OmegaConf.to_yaml(request.resolved()), end="")
        return 0
    return sweep.run_sweep(request, options.arguments)
