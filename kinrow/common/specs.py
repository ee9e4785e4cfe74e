"""A spec says what one command is to do. The command's flags and the Python function's arguments
are both its fields, so an option is defined once: its name, type, default and help."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError

from kinrow.common.errors import InputError, SettingError, unknown
from kinrow.common.fields import Settings, count
from kinrow.common.limits import MAX_WORKERS
from kinrow.common.outputs import STANDARD_OUTPUT
from kinrow.common.results import CSV_HELP
from kinrow.common.text import MAX_SEED, path_text


@dataclass(frozen=True)
class Flag:
    """In a field's annotation, says how the command line shows the field."""

    metavar: str
    positional: bool = False
    several: bool = False  # whether a list takes several values after one flag, or only one
    alone: str | None = None  # the value of the flag when it is given with none
    is_output: bool = False  # whether it names a file to write


def _as_list(value: object) -> object:
    return list(value) if isinstance(value, list | tuple | set) else [value]


AS_LIST = BeforeValidator(_as_list)  # so that one value needs no brackets

PathText = Annotated[str, BeforeValidator(path_text)]
InputFile = Annotated[PathText | None, Flag("FILE")]
_DASH = AfterValidator(lambda path: STANDARD_OUTPUT if path == "-" else path)
OutputFile = Annotated[PathText | None, _DASH, Flag("FILE", is_output=True)]
OutputOrStandard = Annotated[PathText | None, Flag("FILE", alone="-", is_output=True)]
CsvFile = Annotated[OutputOrStandard, Field(description=CSV_HELP)]
Folder = Annotated[PathText | None, Flag("DIR")]
Seed = Annotated[int, count(0, MAX_SEED), Flag("S")]
Workers = Annotated[
    Annotated[int, count(1, MAX_WORKERS)] | None,
    Flag("N"),
    Field(description="processes (default: the cores available)"),
]


class Spec(Settings):
    needs: ClassVar[dict[str, str]] = {}  # for a field that does nothing alone, the other it needs

    @classmethod
    def of(cls, **given: Any) -> Self:
        """Validates the values, of which None stands for the default. Raises SettingError."""
        for name in given.keys() - cls.model_fields.keys():
            raise InputError(unknown("argument", name, cls.model_fields))
        required = {name for name, field in cls.model_fields.items() if field.is_required()}
        try:
            spec = cls(**{k: v for k, v in given.items() if v is not None or k in required})
        except ValidationError as failure:
            fault = failure.errors()[0]
            problem = fault.get("ctx", {}).get("error", fault["msg"])
            raise SettingError(str(fault["loc"][0]), problem) if fault["loc"] else problem from None
        spec._check_outputs_differ()
        return spec

    @classmethod
    def flags(cls) -> dict[str, Flag | None]:
        """Returns each field's Flag, or None for a field that has none."""
        return {
            name: next((each for each in field.metadata[::-1] if isinstance(each, Flag)), None)
            for name, field in cls.model_fields.items()
        }

    def outputs(self) -> list[tuple[str, str]]:
        """Returns the name and the path of each file that is to be written."""
        names = [name for name, flag in self.flags().items() if flag and flag.is_output]
        values = ((name, getattr(self, name)) for name in names)
        return [
            (n, path) for n, v in values for path in (v if isinstance(v, list) else [v]) if path
        ]

    def _check_outputs_differ(self) -> None:
        first: dict[Path, str] = {}
        for name, path in self.outputs():
            if path != "-" and first.setdefault(Path(os.path.realpath(path)), name) != name:
                other = first[Path(os.path.realpath(path))]
                raise SettingError(name, f"it and {other} name one file, {path}; give each its own")
