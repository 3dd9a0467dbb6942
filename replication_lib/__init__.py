"""Maintenance and replacement policies, as used in the book *Repair or Replace?*."""
