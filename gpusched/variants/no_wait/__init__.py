"""The no-wait job shop, of which the no-wait flow shop is a special case."""
