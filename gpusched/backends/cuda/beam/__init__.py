"""The host side of beam search on the GPU."""
