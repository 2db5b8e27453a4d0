"""How things look: text, tables, summaries and plots. Nothing here knows a model."""
