"""The open project, and the edits that change it."""
