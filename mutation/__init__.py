"""Mutation testing: the share of small, deliberate faults in the source that the tests notice."""
