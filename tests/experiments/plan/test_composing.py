"""The plan is what plain Hydra composes, and a key that would have no effect is refused."""

import itertools
import random
import shutil

import hydra
import pytest
import yaml
from omegaconf import OmegaConf

from experiments.errors import UsageError
from experiments.model import AXES
from experiments.plan.catalogue import BUILT_IN_CONF, Catalogue
from experiments.plan.config import read_request
from experiments.plan.grids import points
from experiments.plan.runs import make_plan

GLOBAL = "# @package _global_\n"
OWN_FILES = {
    "data/noisy.yaml": "defaults: [planted, _self_]\nnoise: 0.9\n",
    "solver/patient.yaml": GLOBAL
    + "time_limit: 99\nsolver: {_target_: experiments.solvers.method, engine: minisat22}\n",
    "solver/nested.yaml": "_target_: math.sin\nengine: a\ntuning: {depth: 1, width: '${k}'}\n",
    "solver/typo.yaml": 'command: [cat, "{matrix}"]\nenvs: [A]\n',
    "solver/unused.yaml": 'command: [cat, "{matrix}", "{depth:d}"]\ndepth: 1\nrestarts: 5\n',
    "sweep/_base.yaml": GLOBAL + "m: 9\ndata: {density: 0.5}\nsolver: {engine: maplesat}\n",
}
DATA = ["planted", "noisy"]
SOLVERS = ["direct", "boundary", "patient", "nested"]


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def random_sweep(rng):
    """A sweep's file, and the values that its sweeper gives each key."""
    defaults = [{"override /data": rng.choice(DATA)}, {"override /solver": rng.choice(SOLVERS)}]
    start = rng.choice([[], ["_base"], ["_base", "_self_"], ["_self_", "_base"]])
    content = {"defaults": [*start, *defaults]}
    choices = {
        "data": [{"noise": 0.6}, {"k": 2, "noise": "${share}"}, {"seed": 5}],
        "solver": [{"engine": "glucose4"}],
        "k": [2, 4],
        "l": ["${k}"],
        "time_limit": [7],
    }
    content |= {key: rng.choice(values) for key, values in choices.items() if rng.random() < 0.6}
    if "${share}" in str(content):
        content["share"] = 0.35
    params = random_overrides(rng) if rng.random() < 0.5 else {}
    if params:
        words = {key: ",".join(values) for key, values in params.items()}
        content["hydra"] = {"mode": "MULTIRUN", "sweeper": {"params": words}}
    return GLOBAL + yaml.safe_dump(content, sort_keys=False), params


def random_overrides(rng):
    choices = {
        "data": DATA,
        "solver": SOLVERS,
        "data.noise": ["0.1", "0.7"],
        "solver.engine": ["glucose3", "lingeling"],
        "k": ["3", "5"],
        "n": ["6", "${m}"],
        "time_limit": ["1", "2"],
    }
    keys = rng.sample(list(choices), rng.randint(0, 2))
    return {key: rng.sample(choices[key], rng.choice([1, 1, 2])) for key in keys}


def by_hydra(folder, swept):
    """The jobs of a multirun: each combination, composed by itself."""
    with hydra.initialize_config_dir(str(folder), version_base="1.3"):
        for values in itertools.product(*swept.values()):
            words = [f"{key}={value}" for key, value in zip(swept, values, strict=True)]
            config = OmegaConf.to_container(
                hydra.compose("config", ["+sweep=s", *words]), resolve=True
            )
            yield {key: config[key] for key in (*AXES, "data", "solver")}


def without_additions(values):
    added = ("name", "_folder_")
    nodes = {g: {k: v for k, v in values[g].items() if k not in added} for g in ("data", "solver")}
    return values | nodes


@pytest.mark.parametrize("seed", range(16))
def test_each_run_is_what_hydra_composes(tmp_path, seed):
    rng = random.Random(seed)
    text, params = random_sweep(rng)
    typed = random_overrides(rng)
    files = OWN_FILES | {"sweep/s.yaml": text}
    write(mine := tmp_path / "mine", files)
    words = ["+sweep=s", *(f"{key}={','.join(values)}" for key, values in typed.items())]
    request = read_request(rng.sample(words, len(words)), Catalogue([mine]))
    found = [without_additions(point.values) for point in points(request)]

    Catalogue().compose([])  # This takes the user's folder off Hydra's path again.
    shutil.copytree(BUILT_IN_CONF, whole := tmp_path / "whole", ignore=lambda *_: ["suite"])
    write(whole, files)
    expected = list(by_hydra(whole, params | typed))
    assert sorted(map(yaml.safe_dump, found)) == sorted(map(yaml.safe_dump, expected)), text


@pytest.fixture
def plan(tmp_path):
    def plan(text, *words):
        write(tmp_path, OWN_FILES | {"sweep/s.yaml": GLOBAL + text})
        return make_plan(read_request(["+sweep=s", *words], Catalogue([tmp_path])))

    return plan


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("solver: [direct, boundary]", 2),
        ("solver: direct\nk: [2, 3]", 2),
        ("data: [iris, uniform]\nsolver: {engine: glucose4}", 2),
        ("data: [iris, uniform]\nsolver: [direct, boundary]", 4),
        ("solver: [direct, boundary]\nsweep: {axes: {solver: lazy}}", 1),
    ],
)
def test_options_may_be_listed_at_the_top_as_any_axis_is(plan, text, count):
    runs = plan(text)
    assert len(runs) == count
    assert all(run.spec.solver != "auto" or run.solver["engine"] == "glucose4" for run in runs)
    assert {run.spec.solver for run in plan(text, "solver=auto")} == {"auto"}


def test_a_key_inside_a_mapping_can_be_swept(plan):
    runs = plan("", "solver=nested", "solver.tuning.depth=2,3", "k=4")
    assert [run.solver["tuning"] for run in runs] == [{"depth": d, "width": 4} for d in (2, 3)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_limt: 5", "did you mean 'time_limit'"),
        ("axes: {k: [2, 3]}", "put it under `sweep:`"),
        ("data.noise: 0.5", "write `data: {noise: …}`"),
        ("defaults: [override /data: planted]\ndata: {nosie: 0.6}", "did you mean 'data.noise'"),
        ("solver: {engin: glucose4}", "did you mean 'solver.engine'"),
        ("solver: {restarts: 4}", "unknown key 'solver.restarts'"),
        ("solver: [direct, boundry]", "did you mean 'boundary'"),
        ("solver: {consecutive: true}", "say consecutive=… in place of solver.consecutive"),
        ("solver: {ordered: rows}", "ordered is an axis"),
        ("defaults: [{override /solver: [auto, direct]}]", "to sweep several"),
        ("sweep: {grids: {a: {data: {noise: 0.3}}}}", "give its keys as data.KEY"),
        ("sweep: {k: 2}", "@package _global_"),
        ("size: 3\nm: ${size}\nhydra: {sweeper: {params: {size: '4,6'}}}", "tie the others"),
        ("solver: typo", "'envs' has no effect; did you mean 'env'"),
        (
            "solver: unused\nhydra: {sweeper: {params: {solver.restarts: '1,9'}}}",
            'its command has no "{restarts}"',
        ),
        ("launcher: slurm", "override /launcher"),
        ("launcher: {partition: a}", "unknown key 'launcher.partition'"),
        ("hydra: {run: {dir: out/a}}", "say results_dir=out name=a"),
        ("hydra: {job: {env_set: {A: b}}}", "has no effect here"),
        ("hydra: {sweeper: {max_batch_size: 2}}", "has no effect here"),
        ("hydra: {sweeper: {params: {sed: '1,2'}}}", "did you mean 'seed'"),
        ("hydra: {sweeper: {parms: {k: '1,2'}}}", "parms"),
        ("grid: a\nsweep: {grids: {a: {data: planted, data.nosie: 1}}}", "mean 'data.noise'"),
    ],
)
def test_a_key_with_no_effect_is_refused(plan, text, message):
    with pytest.raises(UsageError, match=message):
        plan(text)


def test_keys_that_have_an_effect_are_not_refused(plan):
    text = "size: 7\nm: ${size}\nfew: &few [2, 3]\nk: *few\nsolver: {refine: true}"
    assert [(r.spec.m, r.spec.k, r.solver["refine"]) for r in plan(text, "size=8")] == [
        (8, 2, True),
        (8, 3, True),
    ]


def test_the_runs_are_made_as_the_file_says(harness):
    text = "defaults:\n  - override /data: planted\n  - override /solver: direct\n"
    text += "data: {noise: 0.6}\nsolver: {engine: glucose4}\nm: 6\nn: 6\n"
    text += "hydra:\n  sweeper:\n    params:\n      k: 2,3\n      seed: range(2)\n"
    harness.write("mine/sweep/s.yaml", GLOBAL + text)
    harness("run", "-cd", "mine", "+sweep=s", "seed=4")
    found = harness.runs("s")["data.noise", "solver.engine", "k", "seed", "status"].rows()
    assert found == [(0.6, "glucose4", k, 4, "optimal") for k in (2, 3)]
    assert "noise: 0.6" in harness("run", "-cd", "mine", "+sweep=s", "--cfg", "job")

    harness.write("mine/sweep/s.yaml", GLOBAL + "solver: [direct, boundary]\nsigma: 3\nm: 5\nn: 5")
    harness("run", "-cd", "mine", "+sweep=s")
    assert harness.runs("s")["method"].to_list() == ["direct", "boundary"]
    for text, said in (
        ("time_limt: 5", "time_limit"),
        ("sweep: {analyses: {speedups: {of: auto, ovr: [direct]}}}", "'over'"),
    ):
        harness.write("mine/sweep/s.yaml", GLOBAL + text)
        assert said in harness("run", "-cd", "mine", "+sweep=s", status=2)


def test_an_option_that_meets_its_axis_keeps_the_name_of_the_others(harness):
    harness.draws = True
    harness("run", "data=planted", "data.k=4", "data.seed=0", "k=2,3,4,6", "seed=0,1")
    runs = harness.runs()
    assert (runs["dataset"].unique().to_list(), runs["matrix"].n_unique()) == (["planted"], 1)
    assert (harness.folder / "results/adhoc/figures/optimal_cost.svg").exists()
    harness("report", "results/adhoc", "--all", "--figures", "none")
    assert harness.runs()["dataset"].unique().to_list() == ["planted"]


def test_files_of_one_name_go_by_their_paths_from_what_they_share(harness):
    for at, name in enumerate(["sets/a/i1.csv", "sets/b/deep/i1.csv", "sets/b/i2.csv"]):
        harness.write(name, f"1.5,2,3\n4,5,6\n7,8,{at}\n")
    harness.draws = True
    harness("run", "data=file", f"data.path={harness.folder}/sets/**/*.csv", "k=2,3")
    names = harness.runs()["dataset"].unique(maintain_order=True).to_list()
    assert names == ["a/i1.csv", "b/deep/i1.csv", "i2.csv"]
