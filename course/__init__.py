"""What maintainers and instructors need, and students do not get."""
