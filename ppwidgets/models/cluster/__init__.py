"""Points in clusters."""

from .neyman_scott import MaternCluster, Thomas

__all__ = ["MaternCluster", "Thomas"]
