"""Compile and run loops over kernels."""
