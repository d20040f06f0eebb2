"""Figures of spcoef's results. Each function draws on ``ax``, or on new axes, and returns them."""

from ._cycles import plane
from ._graphlets import graphlet_orbits
from ._motifs import motif, motif_estimates, motif_significance
from ._nulls import degree_profile, significance
from ._pairwise import matches
from ._prediction import precision_at_k
from ._truss import truss_distribution, truss_joint_distribution, trusses

__all__ = [
    "degree_profile",
    "graphlet_orbits",
    "matches",
    "motif",
    "motif_estimates",
    "motif_significance",
    "plane",
    "precision_at_k",
    "significance",
    "truss_distribution",
    "truss_joint_distribution",
    "trusses",
]
