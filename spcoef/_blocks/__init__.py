"""The masked products of a Dask array, over row blocks."""
