"""The public functions and classes that join shops, searches, backends and files."""
