"""Instances to tables: for files, the template and the editor."""
