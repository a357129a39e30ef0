"""Kernels that take the steps of a search."""
