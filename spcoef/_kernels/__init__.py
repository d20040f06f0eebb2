"""Serial Numba kernels over row ranges. They release the GIL and check nothing."""
