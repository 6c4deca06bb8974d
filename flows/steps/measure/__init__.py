"""From stored logger rows to flags, hours and days a year at a time, and then to findings and months."""
