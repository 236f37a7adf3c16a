"""The planner's desk: turning what they ask for into a preview, and accepting it into the record. It knows no HTTP."""
