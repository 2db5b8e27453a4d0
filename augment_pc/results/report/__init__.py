"""One analysis as one page: what was found, in words, tables and pictures."""
