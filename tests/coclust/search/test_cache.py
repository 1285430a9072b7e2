"""Which cached machine code is run, and where it is kept."""

import os
import shutil
from pathlib import Path

import pytest

import coclust
from coclust.search.kernels import cache
from tests.coclust.search.first_use import list_cached, make_environment, run_python

NOBODY = 65534
FOLDER = f"coclust-kernels-{os.getuid()}"
LOOK = "load(waits=False)"


@pytest.fixture
def fresh(tmp_path):
    return make_environment(tmp_path)


@pytest.fixture
def cached(fresh, tmp_path, monkeypatch):
    """The file of `grow`, which is the only one in the chosen cache."""
    code = cache.read("grow")
    with monkeypatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", fresh["NUMBA_CACHE_DIR"])
        cache.write("grow", code)
    assert run_python(LOOK, **fresh).stdout == "True 2\n"
    (path,) = (tmp_path / "chosen" / FOLDER).iterdir()
    return path


def give_away(path):
    if os.getuid() != 0:
        pytest.skip("only root can give a file away")
    os.chown(path, NOBODY, NOBODY)


def replace_by_link(path):
    path.symlink_to(path.rename(path.with_name("elsewhere")))


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda file: file.chmod(0o666), "other users can write to it"),
        (lambda file: file.chmod(0o664), "other users can write to it"),
        (lambda file: file.parent.chmod(0o1777), "other users can write to it"),
        (give_away, "it belongs to another user"),
        (lambda file: give_away(file.parent), "it belongs to another user"),
        (lambda file: replace_by_link(file.parent), "it is a link"),
    ],
)
def test_code_that_others_could_have_written_is_not_run(cached, fresh, change, reason):
    change(cached)
    done = run_python(LOOK, **fresh)
    assert (done.stdout, done.stderr.count(reason)) == ("False 2\n", 1)


def test_what_is_written_is_trusted_under_any_umask_and_in_a_shared_folder(fresh, tmp_path):
    (tmp_path / "chosen").mkdir()
    (tmp_path / "chosen").chmod(0o1777)
    run_python("os.umask(0)\nload()", **fresh)
    done = run_python(LOOK, **fresh)
    assert (done.stdout, done.stderr) == ("True 2\n", "")
    assert list_cached(tmp_path / "chosen") == ["grow"]


def test_a_damaged_file_or_that_of_another_kernel_is_not_run(cached, fresh):
    cached.with_name(cache.name_file("pack")).write_bytes(cached.read_bytes())
    cached.write_bytes(cached.read_bytes().replace(b"ELF", b"ELK"))
    assert run_python(f"{LOOK}\nprint(cache.read('pack'))", **fresh).stdout == "False 2\nNone\n"


def test_code_is_reused_only_with_the_same_numba_and_settings(cached, fresh, tmp_path):
    assert run_python(LOOK, **fresh, NUMBA_NUM_THREADS="1").stdout == "True 2\n"
    assert run_python(LOOK, **fresh, NUMBA_OPT="0").stdout == "False 2\n"

    (tmp_path / ".numba_config.yaml").write_text("opt: 0")
    assert run_python(f"os.chdir({str(tmp_path)!r})\n{LOOK}", **fresh).stdout == "False 2\n"

    (tmp_path / "numba-9.9.dist-info").mkdir()
    (tmp_path / "numba-9.9.dist-info/METADATA").write_text("Name: numba\nVersion: 9.9\n")
    assert run_python(LOOK, **fresh).stdout == "False 2\n"


def test_code_is_not_used_once_a_helper_has_changed(cached, fresh, tmp_path):
    shutil.copytree(Path(coclust.__file__).parent, tmp_path / "coclust")
    helper = tmp_path / "coclust/search/kernels/spans.py"
    helper.write_text(helper.read_text().replace("out[other] = found", "out[other] = False"))
    assert run_python(LOOK, **fresh).stdout == "False 1\n"


def test_nothing_is_kept_beside_the_package_where_pip_would_leave_it(fresh, tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(coclust.__file__).parent, tmp_path / "coclust", ignore=ignore)
    installed = set(tmp_path.glob("coclust/**/*"))
    program = "load()\nfrom coclust.certificate import replay\nreplay.compiled()"
    run_python(program, **fresh | {"NUMBA_CACHE_DIR": "", "PYTHONDONTWRITEBYTECODE": "1"})
    assert set(tmp_path.glob("coclust/**/*")) == installed
    assert list_cached(tmp_path / "home") == ["grow"]
    # The verifier uses numba's own cache, which holds pickles.
    (private,) = (tmp_path / "home" / FOLDER).glob("numba-*")
    assert private.stat().st_mode & 0o777 == 0o700
    assert list(private.rglob("*.nbc"))


@pytest.fixture
def blocked(fresh, tmp_path):
    """A file where each folder would go stops root too, which permissions would not."""
    (tmp_path / "chosen").touch()
    (tmp_path / "home").touch()
    return fresh


def test_a_chosen_folder_that_cannot_be_written_is_named_and_another_is_used(blocked, tmp_path):
    done = run_python("load()", **blocked)
    assert done.stdout == "True 2\n"
    assert done.stderr.count("cannot write to NUMBA_CACHE_DIR") == 1
    assert list_cached(tmp_path / "tmp") == ["grow"]


def test_with_nowhere_to_cache_only_a_call_with_time_to_spare_compiles(blocked, tmp_path):
    (shared := tmp_path / "tmp" / FOLDER).mkdir()
    shared.chmod(0o777)
    done = run_python("load(seconds=10)\nload()", **blocked)
    assert done.stdout == "False 2\nTrue 2\n"
    assert "a call with less than 60 s to spare is far slower" in done.stderr
    assert "they cannot be kept for later runs" in done.stderr
    assert not list(shared.iterdir())
