"""What NetworkX reads about the backend on every import, so this module imports nothing heavy."""

from typing import Any

_FUNCTIONS = (
    "adamic_adar_index",
    "average_clustering",
    "clustering",
    "jaccard_coefficient",
    "k_truss",
    "resource_allocation_index",
    "simrank_similarity",
    "square_clustering",
    "transitivity",
    "triadic_census",
    "triangles",
)


def get_info() -> dict[str, Any]:
    return {
        "backend_name": "spcoef",
        "project": "spcoef",
        "package": "spcoef",
        "short_summary": "Clustering, trusses, triads and similarity by sparse linear algebra.",
        "functions": {name: {} for name in _FUNCTIONS},
    }
