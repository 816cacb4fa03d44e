"""What must be done, by when and by whom, worked out from the policies and the log."""
