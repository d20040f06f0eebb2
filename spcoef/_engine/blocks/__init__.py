"""The engine for a Dask array, over row blocks."""
