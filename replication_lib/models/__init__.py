"""The mathematics. Nothing here knows a paper, a file or a plot."""
