"""The demo project, and the station simulator that the tests and benchmarks share with it."""
