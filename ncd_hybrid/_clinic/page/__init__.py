"""The page on which a planner runs the clinic. It turns requests into calls on a `Desk`, and holds no rule itself."""
