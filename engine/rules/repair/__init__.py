"""Turns any plan into one that keeps the constraints and places as many people as can be."""
