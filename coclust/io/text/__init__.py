"""From bytes to text, from text to records of fields, and from those to numbers."""
