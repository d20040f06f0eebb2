"""spcoef beside its peers, with results checked: ``python -m asv_bench.compare [TOPIC ...]``."""
