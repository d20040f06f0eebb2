"""GraphML."""

import re
from typing import Any
from xml.etree import ElementTree

from spcoef._io.declared import BY_DEFAULT, Link, from_links, shown_names
from spcoef._io.listing import STATED, Listing
from spcoef._io.text.document import Document
from spcoef._io.text.nesting import parse_xml


def recognizes(document: Document) -> bool:
    return re.match(rb"\s*<(\?xml|!--|!DOCTYPE|graphml)", document.head) is not None


def read(document: Document) -> Listing:
    root = parse_xml(document.text)
    if root.find(".//{*}hyperedge") is not None or len(root.findall("{*}graph")) > 1:
        raise ValueError("it holds hyperedges or several graphs; save one plain graph")
    keys = {
        key.get("id"): key.get("attr.name", key.get("id", "")) for key in root.iterfind("{*}key")
    }
    defaults: dict[str, Any] = {
        keys[key.get("id")]: key.findtext("{*}default")
        for key in root.iterfind("{*}key[{*}default]")
        if key.get("for") != "node"
    }

    def data(element: ElementTree.Element) -> dict[str, Any]:
        return {
            keys.get(d.get("key"), d.get("key", "")): d.text for d in element.iterfind("{*}data")
        }

    nodes = {node.get("id", ""): data(node) for node in root.iterfind(".//{*}node")}
    usual = str(root.findall("{*}graph")[0].get("edgedefault") == "directed").lower()
    links = [
        Link(
            e.get("source"),
            e.get("target"),
            defaults | data(e),
            e.get("directed", usual) in ("true", "1"),
        )
        for e in root.iterfind(".//{*}edge")
    ]
    stated = any(root.find(f".//*[@{name}]") is not None for name in ("edgedefault", "directed"))
    return from_links(shown_names(nodes), links, document.options, STATED if stated else BY_DEFAULT)
