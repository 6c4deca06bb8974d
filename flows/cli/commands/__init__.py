"""Each module is a command of its name, and has a function `command`."""
