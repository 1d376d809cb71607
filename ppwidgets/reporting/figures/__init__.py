"""Figures in matplotlib. Importing these modules imports matplotlib, but never pyplot."""
