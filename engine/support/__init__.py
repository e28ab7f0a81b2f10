"""Services that know nothing of placement: files, background runs, fault reports, colours."""
