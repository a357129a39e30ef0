"""Kernels that evaluate orders and their neighbours."""
