"""The indices and calendars that levelbook ships."""
