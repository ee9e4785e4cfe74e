import os
from pathlib import Path

import pytest

from kinrow.common.errors import InputError, KinrowError
from kinrow.common.outputs import check_output, output_file, write_output


@pytest.mark.parametrize("exists", [True, False])
def test_a_symlink_stays_and_its_target_is_written(exists):
    Path("link").symlink_to("target")
    if exists:
        Path("target").write_text("old")
    check_output(Path("link"))
    write_output(Path("link"), "new")
    assert (Path("link").is_symlink(), Path("target").read_text()) == (True, "new")


def test_a_fifo_is_written_through():
    os.mkfifo("fifo")
    check_output(Path("fifo"))  # with no reader yet, so it must not open it
    with os.fdopen(os.open("fifo", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_output(Path("fifo"), "rows")
        assert (reader.read(), Path("fifo").is_fifo()) == ("rows", True)


def test_a_device_is_written_through():
    near, far = os.openpty()
    with os.fdopen(near, "rb", 0) as terminal, os.fdopen(far):
        device = Path(os.ttyname(far))
        check_output(device, [device])
        write_output(device, "x")
        assert (terminal.read(1), device.is_char_device()) == (b"x", True)


def test_a_descriptor_that_appends_still_appends():
    Path("log").write_text("old ")
    with Path("log").open("a") as log:
        write_output(Path(f"/dev/fd/{log.fileno()}"), "new")
    assert Path("log").read_text() == "old new"


def test_a_failure_leaves_the_old_file():
    Path("out").write_text("old")
    with pytest.raises(KinrowError, match="cannot write out"), output_file(Path("out")):
        raise OSError
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


def test_names_that_are_long_or_not_utf8():
    for name in ("n" * 255, os.fsdecode(b"caf\xe9")):
        check_output(Path(name))
        write_output(Path(name), name)
        assert Path(name).read_bytes() == os.fsencode(name)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("run", "is a folder"),
        ("nowhere/out", "a folder that exists"),
        ("dangling", "a folder that exists"),
        ("book/out", "Not a directory"),
        ("loop", "symbolic links"),
        ("n" * 256, "too long"),
        ("run/../book", "one of the files to read"),
        ("soft", "one of the files to read"),
        ("hard", "one of the files to read"),
        ("run/status.json", "one of the files to read"),
    ],
)
def test_places_that_are_refused(name, message):
    Path("run").mkdir()
    for each in ("book", "run/status.json", "run/scores.csv"):
        Path(each).touch()
    for link, target in {"soft": "book", "loop": "loop", "dangling": "nowhere/out"}.items():
        Path(link).symlink_to(target)
    Path("hard").hardlink_to("book")
    check_output(Path("run/scores.csv"), ["book", "run", "missing"])
    with pytest.raises(InputError, match=message):
        check_output(Path(name), ["book", "run", "missing"])
