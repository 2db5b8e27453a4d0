"""The check of a reading against the rest of its frame."""
