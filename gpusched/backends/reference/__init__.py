"""The executable definition of the backend interface: plain Python, one core, no shortcuts."""

from gpusched.backends.reference.backend import ReferenceBackend

__all__ = ["ReferenceBackend"]
