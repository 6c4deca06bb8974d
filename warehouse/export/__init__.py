"""Exports: a folder of tables that describes itself, for people who do not have heliobase."""
