"""Null models, calibration and significance (Talaga and Nowak)."""
