"""What comes in: logger files, the weather service's files and the station file."""
