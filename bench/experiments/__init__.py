"""The papers' experiments, one to a module. Each has `add_options(parser)` and `report(options, runs)`."""
