"""Similarity between pairs of nodes (Leicht, Holme and Newman)."""
