import pytest

from experiments.errors import UsageError
from experiments.plan.config import Catalogue, read_request
from experiments.plan.grids import points
from experiments.plan.runs import make_plan


def plan(*arguments, folders=()):
    return [run.spec for run in make_plan(read_request(arguments, Catalogue(folders)))]


def test_overrides_multiply():
    specs = plan("m=8", "sigma=3,4", "k=[2]", "l=2,3", "seed=range(5)", "solver=direct,boundary")
    assert len(specs) == len(set(specs)) == 40
    assert {(spec.m, spec.k) for spec in specs} == {(8, 2)}


def test_an_override_replaces_the_axis_of_every_grid_and_l_follows_k():
    specs = plan("+sweep=sat_vs_boundary", "k=2,3", "solver=lazy", "seed=7")
    assert {(spec.k, spec.l, spec.solver, spec.seed) for spec in specs} == {
        (2, 2, "lazy", 7),
        (3, 3, "lazy", 7),
    }
    assert {"uniform", "iris", "awa"} <= {spec.dataset for spec in specs}
    assert len(specs) == len(set(specs))


def test_axes_that_real_data_ignores_add_no_runs():
    assert [(spec.m, spec.n, spec.sigma) for spec in plan("data=iris", "m=5,6")] == [(150, 4, 74)]
    assert plan("data=iris", "sigma=3")[0].distinct == 3


def test_swept_options_of_a_solver_or_data_set_show_in_its_name():
    specs = plan(
        "data=planted", "data.noise=0.1,0.9", "solver=direct", "solver.engine=glucose4,minisat22"
    )
    assert {spec.dataset for spec in specs} == {"planted[noise=0.1]", "planted[noise=0.9]"}
    assert {spec.solver for spec in specs} == {
        "direct[engine=glucose4]",
        "direct[engine=minisat22]",
    }


def test_omegaconf_interpolation_works():
    assert plan("m=7", "n=${oc.select:m}")[0].n == 7


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("sigam=3", "unknown key 'sigam'.*did you mean 'sigma'.*valid: .*time_limit"),
        ("+colour=3", "unknown key 'colour'"),
        ("solver=direkt", "unknown solver 'direkt'.*valid: .*boundary"),
        ("+sweep=sat", "unknown sweep 'sat'.*valid: .*sat_vs_boundary"),
        ("data=irs", "unknown data 'irs'.*valid: .*wine"),
        ("data.nois=1", "unknown key 'data.nois'"),
        ("solver.engine=z3", "unknown engine 'z3'.*valid: .*cadical195"),
        ("k=two", "k must be an integer"),
        ("k=0", "k must be an integer that is at least 1"),
        ("c=-1", "c must be null or a number"),
        ("jobs=1,2", "jobs is not an axis"),
        ("k=interval(1,2)", "use range"),
        ("k=range(0)", "the plan is empty"),
        ("k=${nothing}", "nothing"),
        ("k", "cannot read 'k'"),
        ("seed=range(200000)", "200,000 runs, more than max_runs"),
    ],
)
def test_a_mistake_is_named_with_the_valid_choices(argument, message):
    with pytest.raises(UsageError, match=message):
        plan(argument)


def test_a_users_sweep_is_not_shadowed_by_a_built_in_one(tmp_path):
    (tmp_path / "sweep").mkdir()
    (tmp_path / "sweep" / "sat_vs_boundary.yaml").write_text("axes: {k: [4, 5]}")
    assert [spec.k for spec in plan("+sweep=sat_vs_boundary", folders=[tmp_path])] == [4, 5]


@pytest.mark.parametrize("sweep", Catalogue().options("sweep"))
def test_every_built_in_sweep_expands(sweep):
    assert points(read_request([f"+sweep={sweep}"], Catalogue()))
