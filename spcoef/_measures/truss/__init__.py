"""Cycle, flow and undirected trusses (Takaguchi and Yoshida)."""
