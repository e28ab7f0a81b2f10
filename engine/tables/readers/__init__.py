"""Tables with known columns to instances and plans."""
