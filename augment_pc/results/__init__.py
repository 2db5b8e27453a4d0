"""What users hold: thin, labelled views of estimates."""
