"""Structural similarity and complementarity (Talaga and Nowak)."""
