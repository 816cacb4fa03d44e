"""The aggregates, each with its events. An event's class name is its stored name, for ever."""
