"""What solving and comparing return."""
