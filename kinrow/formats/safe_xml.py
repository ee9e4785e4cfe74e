"""Reads XML within limits: no entities, and a bounded depth."""

import re
from xml.etree import ElementTree
from xml.parsers import expat

from kinrow.common.errors import InputError
from kinrow.common.reading import loose_lines


def parse_xml(data: bytes, max_nesting: int) -> tuple[ElementTree.Element, dict[str, str]]:
    """The tree, and the text of each processing instruction. All names are in lower case."""
    parser, builder, depth = expat.ParserCreate(), ElementTree.TreeBuilder(), 0
    instructions: dict[str, str] = {}

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > max_nesting:
            raise InputError(f"it is nested deeper than the limit of {max_nesting}")
        builder.start(name.lower(), {key.lower(): value for key, value in attributes.items()})

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(name.lower())

    def instruct(target: str, text: str) -> None:
        instructions[target.lower()] = f"{instructions.get(target.lower(), '')} {text}"

    def refuse_entity(*unused: object) -> None:
        raise InputError("it uses an XML entity, which kinrow does not read; write it out")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    parser.ProcessingInstructionHandler = instruct
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    # The declaration may name an encoding that the file was since converted from.
    text = re.sub(
        r"<\?xml\b[^<>]*\?>", "", "\n".join(loose_lines(data)), count=1, flags=re.IGNORECASE
    )
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(f"it is not XML: {error}") from None
    return builder.close(), instructions
