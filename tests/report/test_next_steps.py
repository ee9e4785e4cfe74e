import os
import subprocess

from kinrow.report.next_steps import shell_command


def test_a_printed_command_gives_the_shell_its_words():
    words = [b"runs/caf\xe9:depth=2", b"it's $HOME", b"it's\ntwo \\n\xe9e", "café".encode()]
    line = shell_command(["printf", "%s|", *map(os.fsdecode, words)])
    assert line.isprintable()
    assert "$'runs/caf\\xe9:depth=2'" in line
    assert subprocess.check_output(["bash", "-c", line]).split(b"|")[:-1] == words
