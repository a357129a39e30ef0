"""Reads what Python users pass: tables, labels, lists of machines and orders."""
