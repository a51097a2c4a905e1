"""The exact union of listed cut sets."""
