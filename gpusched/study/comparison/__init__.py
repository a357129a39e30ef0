"""The parts of a comparison: its methods, its trials, their records, and the analysis of those."""
