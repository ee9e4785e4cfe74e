import gc
import os
import signal
import time
from pathlib import Path

import multiprocess
import pytest
from threadpoolctl import threadpool_info

import kinrow
from kinrow.common.errors import InputError, KinrowError
from kinrow.common.shared import Shared
from kinrow.workers import payloads
from kinrow.workers.pool import ProcessPool, bundled
from kinrow.workers.tasks import InlinePool, Task
from tests.support import Warnings, children


def slow_square(number):
    time.sleep(0.02 * (number % 3))
    return number * number


def fail_once(how):
    if not Path("failed").exists():
        Path("failed").touch()
        if how == "sleep":
            time.sleep(1000)
        os.kill(os.getpid(), getattr(signal, how))
    return "done"


def spin(seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        pass
    return "done"


def fail_with(error):
    raise error


class Parcel(Shared):
    def __init__(self, content):
        self.content = content

    def __setstate__(self, state):
        vars(self).update(state)
        with Path("arrivals").open("a") as file:
            file.write("x")


def unwrap(nested):
    return nested["parcel"].content


def blas_threads():
    return {library["num_threads"] for library in threadpool_info()}


def test_results_come_in_task_order_and_no_worker_is_left():
    before = children(os.getpid())
    with ProcessPool(3) as pool:
        assert pool.run([Task(slow_square, n) for n in range(12)]) == [n * n for n in range(12)]
        assert pool.run([]) == []
        assert pool.run([Task(blas_threads)])[0] <= {1}
    assert children(os.getpid()) == before


@pytest.mark.parametrize(
    ("how", "warning"),
    [("SIGKILL", "ended by signal 9"), ("SIGSTOP", "did no work"), ("sleep", "did no work")],
)
def test_a_dead_or_hung_worker_is_replaced(how, warning, monkeypatch):
    monkeypatch.setenv("KINROW_HANG_TIME", "600ms")
    with ProcessPool(2, warnings := Warnings()) as pool:
        tasks = [Task(slow_square, 2), Task(fail_once, how), Task(slow_square, 3)]
        assert pool.run(tasks) == [4, "done", 9]
    assert len(warnings) == 1
    assert warning in warnings[0]


def test_a_long_task_is_not_a_hung_one(monkeypatch):
    monkeypatch.setenv("KINROW_HANG_TIME", "900ms")
    with ProcessPool(1, warnings := Warnings()) as pool:
        assert pool.run([Task(spin, 1.3)]) == ["done"]
    assert warnings == []


def test_a_frozen_worker_cannot_block_a_large_message(monkeypatch):
    monkeypatch.setenv("KINROW_HANG_TIME", "600ms")
    with ProcessPool(1) as pool:
        os.kill(pool.run([Task(os.getpid)])[0], signal.SIGSTOP)
        assert pool.run([Task(bytes.upper, b"x" * 5_000_000)]) == [b"X" * 5_000_000]


def test_a_task_that_keeps_killing_workers_is_given_up():
    with ProcessPool(2) as pool, pytest.raises(KinrowError, match=r"status 3.*lost 5 workers"):
        pool.run([Task(os._exit, 3)])


@pytest.mark.parametrize(("error", "status"), [(KeyError("lost"), 1), (InputError("lost"), 2)])
def test_a_failing_task_reports_its_error(error, status):
    with ProcessPool(1) as pool, pytest.raises(KinrowError, match="lost") as failure:
        pool.run([Task(fail_with, error)])
    assert failure.value.exit_status == status


def match_wins(workers):
    return kinrow.match("tictactoe", "random", "random", 40, workers=workers).wins


def test_a_match_starts_workers_inside_a_worker_of_another_pool():
    with multiprocess.get_context("fork").Pool(1) as theirs, ProcessPool(1) as ours:
        assert theirs.map(match_wins, [2]) == ours.run([Task(match_wins, 2)]) == [match_wins(1)]


def test_a_shared_value_travels_once_a_round():
    with ProcessPool(2) as pool:
        for number in range(1, 4):
            tasks = [Task(unwrap, {"parcel": parcel}) for parcel in [Parcel(number)] * 10]
            assert pool.run(tasks) + pool.run(tasks) == [number] * 20
            assert len(Path("arrivals").read_text()) == 2 * number
            pool.end_round()


@pytest.mark.parametrize("make", [InlinePool, lambda: ProcessPool(2)])
def test_a_stream_gives_results_in_order_and_takes_tasks_as_it_needs_them(make):
    numbers = iter(range(10_000))
    with make() as pool:
        results = pool.stream(Task(abs, -number) for number in numbers)
        assert [next(results) for _ in range(40)] == list(range(40))
    assert next(numbers) < 100


def held_parcels():
    gc.collect()
    return sorted(each.content[0] for each in gc.get_objects() if isinstance(each, Parcel))


def size_of(*parcels):
    return sum(len(parcel.content) for parcel in parcels)


@pytest.mark.parametrize("size", [10, 100_000])
def test_a_shared_value_that_is_no_longer_used_is_dropped(size):
    with ProcessPool(1) as pool:
        pool.run([Task(os.getpid)])  # forks before there is any parcel
        before = len(os.listdir("/proc/self/fd"))  # noqa: PTH208
        for number in range(5):
            assert pool.run([Task(size_of, Parcel(bytes([number]) * size))]) == [size]
        assert pool.run([Task(held_parcels)]) == [[4]]
        assert pool.run([Task(held_parcels)]) == [[]]
        assert len(os.listdir("/proc/self/fd")) == before  # noqa: PTH208


def test_large_values_arrive_when_there_are_no_files_for_them(monkeypatch):
    def refuse():
        raise OSError

    parcels = [Parcel(bytes(70_000)) for _ in range(payloads.MAX_FILES + 2)]
    with ProcessPool(1) as pool:
        assert pool.run([Task(size_of, *parcels)]) == [size_of(*parcels)]
        pool.end_round()
        monkeypatch.setattr(payloads, "_unnamed_file", refuse)
        assert pool.run([Task(size_of, parcels[0])]) == [70_000]


def test_many_tasks_of_one_function_are_bundled_and_the_last_go_alone():
    tasks = [Task(abs, -1), *(Task(int, number) for number in range(200))]
    sizes = [len(bundle()) for bundle in bundled(tasks, workers=2)]
    assert (sizes[:3], sizes[-16:], sum(sizes)) == ([1, 12, 11], [1] * 16, 201)
    assert len(bundled(tasks, workers=64)) == 201
    with ProcessPool(2) as pool:
        assert pool.run(tasks) == [1, *range(200)]
