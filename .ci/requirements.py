"""Print pip requirements from pyproject.toml: ``requirements.py lowest|newest|tools|installed``.

``lowest`` and ``newest`` are what users install, with each floor made exact or left open.
``installed`` fixes those at the versions in this environment. ``tools`` is the rest of the ``test``
extra.
"""

import re
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

DEVELOPMENT_EXTRAS = {"peers", "test", "docs", "dev"}
# Their tests skip. The peers bound NumPy, SciPy or pandas, or need one that does; mypy would
# judge the annotations of other releases of NumPy, which says nothing about our results.
LEFT_OUT = {"anndata", "bctpy", "mypy", "nemtropy", "orbit-count", "pathcensus", "statsmodels"}


def name(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def exact(requirement):
    if ">=" not in requirement.partition(";")[0]:
        sys.exit(f"pyproject.toml gives no lowest version for {requirement}")
    return requirement.replace(">=", "==", 1)


def main(which):
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    optional = [r for extra in extras.keys() - DEVELOPMENT_EXTRAS for r in extras[extra]]
    ours = {r for r in project["dependencies"] + optional if name(r) != project["name"]}
    if which == "tools":
        known = LEFT_OUT | {project["name"], *map(name, ours)}
        return [r for r in extras["test"] if name(r) not in known]
    forms = {
        "lowest": exact,
        "newest": str,
        "installed": lambda r: f"{name(r)}=={version(name(r))}",
    }
    return sorted(map(forms[which], ours))


if __name__ == "__main__":
    print(*main(sys.argv[1]), sep="\n")
