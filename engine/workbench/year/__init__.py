"""An officer's year at the workbench: arrivals, confirmations, life events, and keeping."""
