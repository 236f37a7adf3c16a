"""Tools for planners: explanations, replanning, agendas and the report."""
