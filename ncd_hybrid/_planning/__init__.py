"""Running a clinic from one plan to the next: changes, previews, and the store of accepted plans. It knows no HTTP."""
