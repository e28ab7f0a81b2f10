"""Cells to meaning: which sheet, row, column and name is which."""
