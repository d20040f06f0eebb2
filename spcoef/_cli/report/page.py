"""A report as one HTML page, in which all content is text or an embedded picture."""

import html
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import PurePath

from spcoef import __version__

from .script import Part, Picture, Script, Table

# Control characters, halves of surrogate pairs, and the marks that turn the text after them round.
_UNSEEN = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
  max-width: 66rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { margin-bottom: 0; line-height: 1.2 }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ccc }
p, li, dd { max-width: 50rem }
a { color: #0072B2 }
nav a { margin-right: 1rem }
.row { display: flex; flex-wrap: wrap; gap: 1rem 2rem; align-items: start; margin: 1rem 0;
  overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: 600 }
th, td { padding: .15rem .7rem; border-bottom: 1px solid #e2e2e2; text-align: right;
  white-space: nowrap }
thead th { border-color: #777; font-weight: 600 }
tbody th { font-weight: 400; white-space: pre-wrap; min-width: 7rem; max-width: 20rem }
th:first-child, #reading td { text-align: left; padding-left: 0 }
#reading th { padding-right: 2rem }
figure { margin: 0; max-width: 100% }
img { max-width: 100% }
figcaption, header p { color: #555; font-size: .9rem }
.warning { border-left: 4px solid #E69F00; background: #fff7e5; padding: .4rem .8rem }
dt { font-weight: 600 }
dd { margin: 0 0 .6rem }
summary { color: #555; cursor: pointer }
pre { background: #f5f5f5; padding: .8rem; font-size: .8rem; white-space: pre-wrap }
"""


def _text(value: str) -> str:
    return html.escape(_UNSEEN.sub(lambda found: ascii(found[0])[1:-1], value))


def _tag(name: str, text: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{_text(text)}</{name}>"


def _table(table: Table) -> Iterator[str]:
    yield f'<table data-frame="{table.name}" data-columns="{" ".join(table.keys)}">'
    if table.heads:
        yield _tag("caption", table.caption)
        yield f"<thead><tr>{''.join(_tag('th', head) for head in table.heads)}</tr></thead>"
    yield "<tbody>"
    for name, *cells in table.rows:
        yield f"<tr>{_tag('th', name)}{''.join(_tag('td', cell) for cell in cells)}</tr>"
    yield "</tbody></table>"


def _block(block: str | Table | Picture) -> str:
    if isinstance(block, Table):
        return "\n".join(_table(block))
    if isinstance(block, Picture):
        image = f'src="data:image/png;base64,{block.png}" width="{block.width}"'
        caption = _tag("figcaption", block.caption)
        return f'<figure><img alt="{_text(block.caption)}" {image}>{caption}</figure>'
    return _tag("p", block)


def _section(part: Part) -> Iterator[str]:
    yield f'<section id="{part.anchor}">{_tag("h2", part.title)}'
    for message in part.warnings:
        yield _tag("p", f"Warning: {message}", ' class="warning"')
    for kind, blocks in groupby(part.blocks, type):
        run = "\n".join(map(_block, blocks))
        yield run if kind is str else f'<div class="row">{run}</div>'
    if part.notes:
        yield f"<ul>{''.join(_tag('li', note) for note in part.notes)}</ul>"
    code = "\n".join(map(_text, part.lines))
    yield f"<details open><summary>In Python</summary><pre><code>{code}</code></pre></details>"
    yield "</section>"


def render(file: str, size: str, script: Script) -> str:
    parts, name = [part for part in script.parts if part.blocks], PurePath(file).name or file
    links = [(part.anchor, part.anchor.title()) for part in parts] + [("left-out", "Left out")]
    missing = "".join(_tag("dt", what) + _tag("dd", why) for what, why in script.left_out)
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        _tag("title", f"{name}: spcoef report"),
        f"<style>{_STYLE}</style>\n</head>\n<body>\n<header>",
        _tag("h1", name),
        _tag("p", f"{size} · spcoef {__version__} · seed {script.seed}"),
        _tag("p", "Run in order, the Python lines under each part give its numbers and figures."),
        "<nav>",
        *(_tag("a", title, f' href="#{anchor}"') for anchor, title in links),
        "</nav>\n</header>",
        *(line for part in parts for line in _section(part)),
        '<section id="left-out"><h2>What was left out</h2>',
        f"<dl>{missing}</dl>" if missing else "<p>Nothing.</p>",
        "</section>\n</body>\n</html>\n",
    ]
    return "\n".join(lines)
