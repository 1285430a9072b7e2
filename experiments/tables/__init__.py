"""From stored outcomes to tables."""
