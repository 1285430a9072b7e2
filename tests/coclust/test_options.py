"""An option is declared once. Each place that offers it to users must agree with that."""

import inspect
from dataclasses import asdict

import pytest
import yaml

import coclust
from coclust.base.options import Options
from coclust.cli.arguments import parser
from coclust.io.options import Options as ReaderOptions
from tests.experiments.conftest import ROOT

OF_SOLVING = asdict(Options()) | {"without": ()}


def defaults_of(function):
    parameters = inspect.signature(function).parameters.values()
    return {p.name: p.default for p in parameters if p.default is not p.empty}


def test_solve_takes_every_option():
    assert defaults_of(coclust.solve) == OF_SOLVING | {"callback": None, "start": None}


@pytest.mark.parametrize(
    "offered",
    [
        defaults_of(coclust.decide),
        defaults_of(coclust.frontier),
        defaults_of(coclust.MaxNormCoclustering),
    ],
)
def test_what_else_offers_an_option_hands_it_on_with_the_same_default(offered):
    own = ("callback", "start", "n_clusters", "random_state")
    assert {key: offered[key] for key in offered if key not in own}.items() <= OF_SOLVING.items()


@pytest.mark.parametrize("command", ["solve", "frontier"])
def test_flags_have_the_same_defaults(command):
    flags = vars(parser().parse_args([command, "file", "-k1", "-l1"]))
    assert len(shared := flags.keys() & OF_SOLVING.keys()) >= 4
    assert {key: flags[key] for key in shared}.items() <= OF_SOLVING.items()


def test_every_option_of_the_reader_is_a_keyword_a_flag_and_a_key():
    flags = vars(parser().parse_args(["inspect", "file"]))
    keys = yaml.safe_load((ROOT / "conf/data/file.yaml").read_text())
    for offered in (defaults_of(coclust.read_matrix), flags, keys):
        given = {key: offered[key] for key in asdict(ReaderOptions())}
        assert ReaderOptions.of(**given) == ReaderOptions()
