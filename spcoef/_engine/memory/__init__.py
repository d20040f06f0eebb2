"""The engine for a graph that fits in memory."""
