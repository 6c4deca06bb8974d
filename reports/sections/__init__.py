"""The sections of a station's page. Each yields blocks, and none where the station lacks the data."""
