import ast
from pathlib import Path

import kinrow

LAYERS = [
    "core",
    "games",
    "models",
    "formats",
    "players",
    "workers",
    "arena",
    "learners",
    "batch",
    "serving",
    "ui",
    "cli",
]


def test_imports_point_one_way():
    for path in Path(kinrow.__file__).parent.glob("*/*.py"):
        allowed = [*LAYERS[: LAYERS.index(path.parent.name) + 1], "version"]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("kinrow."):
                assert node.module.split(".")[1] in allowed, f"{path} imports {node.module}"
                assert "_native" not in node.module or path.name == "native.py"
