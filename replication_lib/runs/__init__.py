"""Rerunning a paper with other numbers: reading inputs, reports, sweeps and their folders."""
