"""Control groups, as trees of files laid out the way that Linux shows them."""

import pytest

from coclust.support.memory import room_in_cgroups

V1 = "sys/fs/cgroup/memory"
V2 = "sys/fs/cgroup"


@pytest.mark.parametrize(
    ("membership", "files", "room"),
    [
        ("0::/", {f"{V2}/memory.max": 900, f"{V2}/memory.current": 200}, [700]),
        ("0::/", {f"{V2}/memory.max": "max", f"{V2}/memory.current": 200}, []),
        ("0::/", {f"{V2}/memory.max": 900, f"{V2}/memory.current": 950}, [0]),
        (
            "0::/job/step:0/task",
            {
                f"{V2}/job/step:0/task/memory.max": "max",
                f"{V2}/job/step:0/memory.max": 800,
                f"{V2}/job/memory.max": 900,
                f"{V2}/job/memory.current": 700,
                f"{V2}/job/memory.stat": "anon 400\nactive_file 100\ninactive_file 200",
                f"{V2}/other/memory.max": 1,
            },
            [800, 500],
        ),
        (
            "5:cpu,cpuacct:/elsewhere\n4:memory:/slurm/job\n0::/",
            {
                f"{V1}/slurm/job/memory.limit_in_bytes": 900,
                f"{V1}/slurm/job/memory.usage_in_bytes": 500,
                f"{V1}/slurm/job/memory.stat": "inactive_file 1\ntotal_inactive_file 50",
            },
            [450],
        ),
        ("4:memory:/docker/abc", {f"{V1}/memory.limit_in_bytes": 900}, [900]),
        (None, {}, []),
    ],
)
def test_the_room_under_each_limit(tmp_path, membership, files, room):
    for name, content in ({"proc/self/cgroup": membership} | files).items():
        if content is not None:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")
    assert list(room_in_cgroups(tmp_path)) == room
