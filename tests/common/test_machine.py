import os

import pytest

from kinrow.common.machine import available_cores, available_memory

V2 = {"proc/self/cgroup": "0::/slurm/job7\n"}
V1 = {"proc/self/cgroup": "4:cpu,cpuacct:/job7\n3:memory:/job7\n"}
CFS = "sys/fs/cgroup/cpu,cpuacct/job7/cpu.cfs_"
REVERSED = {"proc/self/cgroup": "4:cpuacct,cpu:/job7\n"}
# A container's own group is at the top of a mount in an unusual place.
MOUNTED = {
    "proc/self/cgroup": "0::/pods/a b/step\n5:cpuacct,cpu:/pods/p1/step\n",
    "proc/self/mountinfo": "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
    "30 22 0:27 /pods/p1 /cg/c rw shared:9 - cgroup cgroup rw,cpu,cpuacct\n"
    "31 22 0:28 / /cg/unified rw - cgroup2 cgroup2 rw\n",
}


def lay_out(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return root


@pytest.mark.parametrize(
    ("files", "environment", "cores"),
    [
        ({}, {}, 48),
        (V2 | {"sys/fs/cgroup/slurm/job7/cpu.max": "max 100000"}, {}, 48),
        (V2 | {"sys/fs/cgroup/slurm/job7/cpu.max": "450000 100000"}, {}, 4),
        (V2 | {"sys/fs/cgroup/slurm/cpu.max": "200000 100000"}, {}, 2),
        (V2 | {"sys/fs/cgroup/cpu.max": "50000 100000"}, {}, 1),
        (V1 | {CFS + "quota_us": "300000", CFS + "period_us": "100000"}, {}, 3),
        (V1 | {CFS + "quota_us": "-1", CFS + "period_us": "100000"}, {}, 48),
        (REVERSED | {CFS + "quota_us": "500000", CFS + "period_us": "100000"}, {}, 5),
        (MOUNTED | {"cg/c/step/cpu.cfs_quota_us": "6", "cg/c/step/cpu.cfs_period_us": "1"}, {}, 6),
        (MOUNTED | {"cg/unified/pods/a b/cpu.max": "700000 100000"}, {}, 7),
        ({}, {"SLURM_CPUS_PER_TASK": "8", "SLURM_CPUS_ON_NODE": "32"}, 8),
        ({}, {"SLURM_CPUS_ON_NODE": "32"}, 32),
        ({}, {"SLURM_CPUS_ON_NODE": "96"}, 48),
        ({}, {"SLURM_CPUS_PER_TASK": "many"}, 48),
    ],
)
def test_the_least_limit_counts(files, environment, cores, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(48)))
    assert available_cores(environment, lay_out(tmp_path, files)) == cores


@pytest.mark.parametrize(
    "files",
    [
        V2 | {"sys/fs/cgroup/slurm/memory.max": "4096", "sys/fs/cgroup/memory.max": "max"},
        V2 | {"sys/fs/cgroup/slurm/job7/memory.high": "4096", "sys/fs/cgroup/memory.max": "8192"},
        V1 | {"sys/fs/cgroup/memory/job7/memory.limit_in_bytes": "4096"},
    ],
)
def test_a_cgroup_limits_memory(files, tmp_path):
    assert available_memory(lay_out(tmp_path, files)) == 4096
