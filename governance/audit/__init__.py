"""What an auditor can establish from a copy of the book, with no key."""
