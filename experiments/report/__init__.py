"""From tables to a page, figures and typeset tables."""
