"""Simulating a null model beside a pattern."""
