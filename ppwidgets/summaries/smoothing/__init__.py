"""Gaussian smoothing of points: the sums, the edge correction and the choice of bandwidth."""
