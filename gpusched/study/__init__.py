"""Work that takes many runs: comparisons, islands and risk."""
