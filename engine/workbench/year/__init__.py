"""An officer's year at the workbench: its steps, where it stands, and replays."""
