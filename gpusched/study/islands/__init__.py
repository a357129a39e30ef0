"""One search on many workers: a coordinator, the islands, their rounds, and the best schedule of all."""
