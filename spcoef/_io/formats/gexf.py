"""GEXF, the format of Gephi."""

import re

from spcoef._io.declared import BY_DEFAULT, Link, from_links
from spcoef._io.listing import STATED, Listing
from spcoef._io.text.document import Document
from spcoef._io.text.nesting import parse_xml


def recognizes(document: Document) -> bool:
    return re.match(rb"(?s)\s*(<.*?)?<gexf\b", document.head) is not None


def read(document: Document) -> Listing:
    root = parse_xml(document.text)
    titles = {
        a.get("id"): a.get("title", "") for a in root.iterfind(".//{*}attributes[@class='edge']/*")
    }
    usual = root.findall("{*}graph")[0].get("defaultedgetype")
    links = []
    for e in root.iterfind(".//{*}edge"):
        values = {
            titles.get(v.get("for"), ""): v.get("value") for v in e.iterfind(".//{*}attvalue")
        }
        links.append(
            Link(
                e.get("source"),
                e.get("target"),
                {**values, **e.attrib},
                e.get("type", usual) == "directed",
            )
        )
    names = {node.get("id"): node.get("label") for node in root.iterfind(".//{*}node")}
    stated = usual is not None or root.find(".//{*}edge[@type]") is not None
    return from_links(names, links, document.options, STATED if stated else BY_DEFAULT)
