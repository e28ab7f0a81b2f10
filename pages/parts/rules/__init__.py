"""The rules that go by an agency's own columns."""
