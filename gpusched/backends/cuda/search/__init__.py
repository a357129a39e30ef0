"""The host side of the searches that run on the GPU."""
