"""The Zarr store of a CSR matrix."""
