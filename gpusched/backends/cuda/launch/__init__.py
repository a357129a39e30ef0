"""How a shop is laid out on the GPU, and how its work is split into launches."""
