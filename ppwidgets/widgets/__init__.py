"""Jupyter widgets. They show and edit; all statistics are in the folders they build on."""

__all__: list[str] = []
