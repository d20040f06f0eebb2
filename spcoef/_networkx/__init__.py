"""The NetworkX backend. NetworkX imports `info` at its start, so this file imports nothing."""
