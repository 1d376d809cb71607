"""Points in clusters."""

from .neyman_scott import MaternCluster, Thomas
