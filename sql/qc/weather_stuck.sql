-- Temperature or pressure stays exactly the same for hours; longer is allowed if it is logged coarsely.
--
-- bit = 33
-- variables = ["temperature", "pressure"]
-- rows = ["sunlit", "dark"]
-- stage = "sensor"
-- action = "invalidate"
-- source = "heliobase"
-- finding = "the same value is repeated for hours. Check the sensor and its channel."
-- finding_minutes = 0
-- [thresholds]
-- hours = 6
-- coarse_hours = 24
value_run_readings >= 6
and value_run_readings * duration_s >= 3600 * if(value_repeat_rate < 0.25, $hours, $coarse_hours)
