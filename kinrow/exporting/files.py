"""Does the work of `kinrow export`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from kinrow.common.errors import InputError
from kinrow.common.outputs import check_output, is_stream, output_file, write_output
from kinrow.common.plugins import require_extra
from kinrow.common.results import Result, omitted_if_none
from kinrow.common.specs import Flag, PathText, Spec
from kinrow.common.text import path_text
from kinrow.games.names import find_game
from kinrow.models.base import Model
from kinrow.models.network.model import NetworkModel
from kinrow.models.patterns.forest_xml import forest_to_xml
from kinrow.models.patterns.votes import VoteModel
from kinrow.models.resnet.model import ResnetModel
from kinrow.players.names import find_model

_EXPORTABLE = (
    ".onnx holds a resnet model, from alphazero, or a network, from valuenet, qnet, supervised or "
    "neuroevolution; .xml holds trees that vote, from a forest with leaves: id3"
)


def _model(value: Any) -> Any:
    return value if isinstance(value, Model) else path_text(value)


class ExportSpec(Spec):
    model: Annotated[Any, BeforeValidator(_model), Flag("DIR|MODEL", positional=True)]
    """a model file, a run, or pretrained"""
    file: Annotated[PathText, Flag("FILE", positional=True)]
    """a name that ends in .onnx for a network, or in .xml for a forest of ID3 trees"""
    game: Annotated[Any, Flag("GAME")] = None
    """needed for pretrained and for a game of your own; a resnet may take another board size"""


@dataclass(frozen=True)
class Exported(Result):
    """Names the file that was written, by its format."""

    onnx: str | None = omitted_if_none()
    xml: str | None = omitted_if_none()


def _onnx_file(model: ResnetModel | NetworkModel) -> bytes:
    require_extra("onnx", "onnx")
    from kinrow.exporting.network import network_graph
    from kinrow.exporting.resnet import resnet_graph

    return (resnet_graph(model) if isinstance(model, ResnetModel) else network_graph(model)).file()


def export_model(spec: ExportSpec) -> Exported:
    model, out, is_named = spec.model, Path(spec.file).expanduser(), isinstance(spec.model, str)
    if is_named:
        model = find_model(model, None if spec.game is None else find_game(spec.game))
    what = f"{spec.model if is_named else 'this'} is a {model.kind} model"
    if not isinstance(model, ResnetModel | NetworkModel | VoteModel):
        raise InputError(f"{what}, which cannot be exported: {_EXPORTABLE}")
    check_output(out, [spec.model] * is_named)
    suffix = ".xml" if isinstance(model, VoteModel) else ".onnx"
    if out.suffix.lower() != suffix and not is_stream(out):
        raise InputError(f"{what}, so name a file that ends in {suffix}: {_EXPORTABLE}")
    if isinstance(model, VoteModel):
        write_output(out, forest_to_xml(model))
        return Exported(xml=str(out))
    exported = _onnx_file(model)
    with output_file(out) as file:
        file.write(exported)
    return Exported(onnx=str(out))
