"""The dictionary of attributes with which NetworkX ends each line of an edge list."""

import re

from spcoef._io.listing import Options

_DICTIONARY = re.compile(rb"""(?m)(?<=[ \t,;|])"?\{[ \t]*(?:['"].*)?\}"?[ \t]*$""")
_SPACED = re.compile(rb"[^\s,;]+([ \t]+[^\s,;]+)? \{")
_INNER = re.compile(rb"\{[^{}]*\}|\[[^\[\]]*\]")
# NumPy 2 prints its numbers as np.float64(2.5).
_ENTRY = rb"""['"]%b['"]+\s*:\s*(?:[\w.]+\()?['"]*([^\s,'")}]+)"""


def has_dictionaries(head: bytes) -> bool:
    """In a table with a header and another delimiter than blanks, they are just a column."""
    lines = [line for line in head.split(b"\n", 50)[:50] if line.strip()[:1] not in b"#%"]
    return any(
        _DICTIONARY.search(line[:10_000]) and (not k or _SPACED.match(line))
        for k, line in enumerate(lines)
    )


def weights_for_dictionaries(text: bytes, options: Options) -> tuple[bytes, bool]:
    """The text with the weight, or 1, in place of each dictionary, and whether any had one."""
    key = options.weight if isinstance(options.weight, str) else "weight"
    entry, found = re.compile(_ENTRY % re.escape(key.encode())), False

    def weight(dictionary: re.Match) -> bytes:
        nonlocal found
        value = entry.search(_INNER.sub(b"?", dictionary[0].lstrip(b'"')[1:]))
        found |= value is not None
        return value[1] if value else b"1"

    text = text.replace(b" {}\n", b" 1\n")
    return _DICTIONARY.sub(weight, text) if b"{" in text else text, found
