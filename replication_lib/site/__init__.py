"""Building the book into a static site."""
