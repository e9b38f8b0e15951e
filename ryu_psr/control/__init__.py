"""The controller's decisions: events in, commands out, and the time as an argument."""
