"""Shared signal processing."""
