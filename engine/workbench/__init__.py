"""What the dashboard does, without the dashboard: one planner's data, plans and decisions."""
