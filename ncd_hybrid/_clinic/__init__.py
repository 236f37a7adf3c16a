"""The clinic's side: what becomes of each packet, replanning, the record, explanations, exports and the page."""
