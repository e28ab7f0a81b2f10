"""Charts, widgets and session state that the screens share."""
