"""XML from a file that someone sent, whatever namespace its program chose."""

from xml.etree.ElementTree import Element

from defusedxml import ElementTree


def parsed(content: bytes | str) -> Element:
    """Refuses entities, which could read other files or fill the memory."""
    return ElementTree.fromstring(content)


def tag_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def attribute(element: Element, name: str) -> str:
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), "")
