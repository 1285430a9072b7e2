import pytest

from experiments.errors import UsageError
from experiments.plan.catalogue import Catalogue
from experiments.plan.config import read_request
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
        ("name=../x", "name must be one new folder"),
        ("name=published", "name must be one new folder"),
        ("grid=iris", "unknown grid 'iris'; valid: all"),
        ("~grid=all", "no grid is left"),
        ("results_dir=${oc.env:NO_SUCH_VARIABLE}", "results_dir: .*NO_SUCH_VARIABLE"),
        ("launcher.partition=x", "unknown key"),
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


def grids(*arguments):
    request = read_request(["+sweep=sat_vs_boundary", *arguments], Catalogue())
    return {point.grid for point in points(request)}


@pytest.mark.parametrize(
    "argument",
    [
        "~sweep.grids.awa",
        "sweep.grids.awa=null",
        "+sweep.grids.awa=null",
        "sweep.grids={awa:null}",
        "~grid=awa",
        "grid=glob(*,exclude=awa)",
    ],
)
def test_a_grid_can_be_dropped(argument):
    assert grids() - grids(argument) == {"awa"}


def test_grids_can_be_picked_and_changed():
    assert grids("grid=iris,awa") == grids("grid=[awa,'iris']") == {"iris", "awa"}
    changed = plan("+sweep=sat_vs_boundary", "grid=iris", "sweep.grids.iris.k=2,4", "solver=lazy")
    assert [spec.k for spec in changed] == [2, 4]
    for mistake in ("~sweep.grids.awe", "sweep.grids.awe=null", "sweep.grids=[iris]"):
        with pytest.raises(UsageError, match=r"did you mean|grid=NAME"):
            grids(mistake)


def test_quoted_items_are_plain_text():
    assert [spec.l for spec in plan("k=4", "l=[2,'${k}']")] == [2, 4]
    specs = plan("solver=['lazy']", "solver.without=['sat'],['cliques',\"sat\"]")
    assert [spec.solver for spec in specs] == ["lazy[without=sat]", "lazy[without=cliques+sat]"]


def test_settings_are_interpolated(monkeypatch):
    monkeypatch.setenv("N", "2")
    words = "results_dir='${oc.env:N}/r'", "name=k${k}", "k=5", "jobs=${oc.env:N}"
    request = read_request([*words, "launcher=slurm", "launcher.account=${name}"], Catalogue())
    assert (str(request.folder), request.config["jobs"]) == ("2/r/k5", 2)
    assert request.config["launcher"]["account"] == "k5"
    assert plan("k=${oc.env:N}")[0].k == 2
    with pytest.raises(UsageError, match="name: "):
        plan("name=k${k}", "k=2,3")


def test_matrices_that_nothing_else_tells_apart_get_labels_of_their_own():
    assert len({spec.dataset for spec in plan("m=3", "n=3", "sigma=null,9")}) == 2


def test_a_path_may_be_a_folder_or_a_pattern(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for at, name in enumerate(["a/m.csv", "b/m.csv", "b/deep/n.csv", "b/*.tsv"]):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f"1,2,3\n4,5,6\n7,8,{at}\n")

    def names(path):
        return [spec.dataset for spec in plan("data=file", f"data.path={path}")]

    assert names("b") == ["*.tsv", "m.csv"]
    assert names("*/m.csv") == ["a/m.csv", "b/m.csv"]
    assert names("b/**/*.csv") == ["n.csv", "m.csv"]
    assert names("b/*.tsv") == ["*.tsv"]
    with pytest.raises(UsageError, match="matches no file"):
        names("*.xlsx")
    with pytest.raises(UsageError, match="max_runs"):
        plan("data=file", "data.path=b", "max_runs=1")


@pytest.mark.parametrize(
    ("span", "values"),
    [
        ("range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("range(0,0.9,0.3)", [0, 0.3, 0.6]),
        ("range(0.3,-0.05,-0.1)", [0.3, 0.2, 0.1, 0]),
        ("sort(range(0.1,0.4,0.1),reverse=true)", [0.3, 0.2, 0.1]),
    ],
)
def test_a_range_of_floats_has_the_decimals_that_were_meant(span, values):
    runs = make_plan(read_request(["data=planted", f"data.noise={span}"], Catalogue()))
    assert [run.spec.dataset for run in runs] == [f"planted[noise={float(v)}]" for v in values]
