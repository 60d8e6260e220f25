"""Compile and run loops over kernels."""

# The release. Every result records it.
__version__ = "0.1.0"
