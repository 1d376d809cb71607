"""Simulated field data whose truth is known: one module for each cause of false alarms."""
