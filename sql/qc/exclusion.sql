-- The reading overlaps one of the station file's exclusions. A whole day is excluded if any of it is.
--
-- bit = 0
-- variables = ["*"]
-- rows = ["sunlit", "dark", "day"]
-- stage = "sensor"
-- action = "invalidate"
-- source = "The station's maintenance log"
value_is_excluded
