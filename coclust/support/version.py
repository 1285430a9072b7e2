"""The build reads the version from here too."""

__version__ = "0.3.0"
"""The version of the package."""
