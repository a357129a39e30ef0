"""A shop as one JSON object, whose keys are the keywords of its class."""
