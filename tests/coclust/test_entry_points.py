"""The same numbers give the same answer, whatever holds them and whichever way they come in."""

import json
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import coclust
from coclust.cli import main
from tests import cases, oracle

# Each kind of number, with the array types that hold it as it is.
KINDS = {
    "integers": ([-3, 0, 1, 2, 99], [np.int8, np.int64]),
    "large integers": ([0, 1, 2**53 + 1, 2**53 + 4, 2**62 + 1], [np.int64, np.uint64]),
    "huge integers": ([-1, 2**64, 2**64 + 1, 10**30 + 7], []),
    "decimals": ([0.1, 0.4, 0.7, 1000.01, 1000.03], [np.float32, np.float64]),
    "float32": ([0.1, 0.4, 0.33333334, 1000.01, 1000.03, 1e-12], [np.float32, np.float64]),
    "long floats": (cases.NEAR_TIES[0], [np.float64]),
    "large integers and floats": ([0, 0.5, 2**53 + 1, 2**53 + 4, 2**54 + 3], []),
}


def containers(cells, dtypes):
    """Every way to hold nested lists in which None is missing."""
    objects = np.array(cells, dtype=object)
    mask = np.equal(objects, None)
    same_names = ["x"] * len(cells[0])
    yield from (cells, objects, np.where(mask, np.nan, objects).tolist(), coclust.Matrix(objects))
    yield pd.DataFrame(objects, columns=same_names)
    yield pd.DataFrame(objects, columns=[0, *map(str, range(1, len(same_names)))])
    yield np.where(mask, pd.NA, objects)
    yield pd.DataFrame(objects).astype(pd.SparseDtype(object))
    if all(isinstance(value, int) for value in objects[~mask]):
        yield pd.DataFrame({j: pd.Categorical(column) for j, column in enumerate(objects.T)})
        yield pl.DataFrame(cells, dict.fromkeys("abcd", pl.Int128), orient="row")
    for dtype in dtypes:
        masked = np.ma.masked_array(np.where(mask, 77, objects).astype(dtype), mask)
        yield from (masked, list(masked), coclust.Matrix(masked))
        scalars = [[None if v is None else dtype(v) for v in row] for row in cells]
        yield from (scalars, [scalars[0], *cells[1:]])
        kind = pl.Series(masked.data[0]).dtype
        yield pl.DataFrame(cells, dict.fromkeys("abcde"[: len(same_names)], kind), orient="row")
        nullable = pd.array(masked.data[0]).dtype
        yield pd.DataFrame(
            {j: pd.array(column, nullable) for j, column in enumerate(zip(*scalars, strict=True))}
        )
        if not mask.any():
            plain = masked.data
            yield from (plain, np.asfortranarray(plain), sparse.coo_array(plain))
            yield plain.astype(plain.dtype.newbyteorder())
            yield [plain[0], *cells[1:]]
            yield pd.DataFrame(plain, columns=same_names)
            yield pd.DataFrame(np.array(cells, dtypes[-1])).assign(first=plain[:, 0]).iloc[:, 1:]


@pytest.mark.parametrize("missing", [0, 0.2])
@pytest.mark.parametrize("kind", KINDS)
def test_every_entry_point_agrees_on_every_container(kind, missing, tmp_path, capsys):
    (values, dtypes), random = KINDS[kind], np.random.default_rng(0)
    for k, l in ((1, 1), (2, 2), (3, 2)):
        picks = random.integers(len(values), size=(4, 4)).tolist()
        cells = [[None if random.random() < missing else values[p] for p in row] for row in picks]
        exact, best = oracle.optimum(cells, k, l), coclust.solve(cells, k, l).cost
        assert best in (exact, float(exact)) or 0 < best - exact < 1
        for data in containers(cells, dtypes):
            result = coclust.solve(data, k, l)
            model = coclust.MaxNormCoclustering((k, l), random_state=0).fit(data)
            assert result.cost == model.cost_ == model.lower_bound_ == best, data
            assert result.row_labels.tolist() == model.row_labels_.tolist()
            assert coclust.cost(data, model.row_labels_, model.column_labels_) == best
            assert coclust.frontier(data, [k], [l]).results[k, l].cost == best
            assert coclust.decide(data, k, l, best).status == "yes"
            assert "is optimal" in coclust.verify(data, coclust.certify(data, result))
        text = "\n".join(",".join("NA" if v is None else str(v) for v in row) for row in cells)
        (file := tmp_path / "m.csv").write_text(text)
        command = ["solve", str(file), f"-k{k}", f"-l{l}", "--no-header", "--name-columns=0"]
        for flags, answer in (([], "optimal"), ([f"--max-cost={best}"], "yes")):
            assert main([*command, "--json", *flags]) == 0
            said = json.loads(capsys.readouterr().out)
            assert (said["status"], said["cost"]) == (answer, best)


@pytest.mark.parametrize(
    ("row", "c", "answer"),
    [
        ("0.1,0.4,0.3333333333333333", "0.3", "Yes"),
        ("0.1,0.4", "0.29999999999999999999", "No"),
        ("0,9007199254740993", "9007199254740993.0", "Yes"),
        ("0,9007199254740993,0.5", "9007199254740992", "No"),
    ],
)
def test_the_command_line_takes_c_as_it_is_typed(row, c, answer, tmp_path, capsys):
    (file := tmp_path / "m.csv").write_text(f"{row}\n{row}\n")
    flags = [str(file), "-k1", "-l1", "--no-header", "--name-columns=0", f"--max-cost={c}"]
    assert main(["solve", *flags, f"--certificate={tmp_path / 'c.json'}"]) == 0
    assert f"\n{answer}: " in capsys.readouterr().out
    said = coclust.verify(coclust.read_matrix(file, header=False), tmp_path / "c.json")
    assert said.startswith("no") == (answer == "No")
    assert main(["frontier", *flags, f"--plot={tmp_path / 'f.png'}"]) == 0
    assert ("(1, 1)" in capsys.readouterr().out) == (answer == "Yes")


def test_exact_numbers_reach_the_estimator_unrounded():
    matrix = [[Decimal(1), Decimal("1.00000000000000000001")]]
    assert coclust.MaxNormCoclustering(1).fit(matrix).cost_ == 1e-20


def test_a_lazy_frame_is_refused_with_the_cure():
    with pytest.raises(ValueError, match="collect"):
        coclust.solve(pl.LazyFrame({"a": [1]}), 1, 1)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_range_past_the_largest_float_is_drawn_and_certified(tmp_path):
    (file := tmp_path / "m.csv").write_text("a,b\n1e308,-1e308\n1,2\n")
    flags = [str(file), "-k1", "-l2", f"--plot={tmp_path / 'p.png'}"]
    assert main(["solve", *flags, f"--certificate={tmp_path / 'c.json'}"]) == 0
    assert main(["verify", str(file), str(tmp_path / "c.json")]) == 0
    assert main(["frontier", *flags]) == 0
