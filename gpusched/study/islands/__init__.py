"""The island model: each worker of a cluster searches on its own, and they share their best schedule."""
