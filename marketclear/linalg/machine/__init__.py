"""Kernels as machine code that runs without numba, whose import would take longer than most solves."""
