"""What NetworkX reads about the backend on every import, so this module imports nothing heavy."""

from typing import Any

_FUNCTIONS = (
    "average_clustering",
    "clustering",
    "jaccard_coefficient",
    "k_truss",
    "square_clustering",
    "transitivity",
    "triangles",
)


def get_info() -> dict[str, Any]:
    return {
        "backend_name": "spcoef",
        "project": "spcoef",
        "package": "spcoef",
        "short_summary": "Triangles, 4-cycles and trusses by sparse linear algebra.",
        "functions": {name: {} for name in _FUNCTIONS},
    }
