-- The SERI QC flag says that the reading is outside its limits, or further than `distance_pct` of the
-- extraterrestrial from what the other components allow.
--
-- bit = 22
-- variables = ["ghi", "dni", "dhi"]
-- rows = ["sunlit"]
-- stage = "statistics"
-- action = "warn"
-- source = "SERI QC (NREL, 1993)"
-- [thresholds]
-- distance_pct = 5
value_seri_flag between 7 and 9
or value_seri_flag between 94 and 97
or (value_seri_flag between 10 and 93 and (value_seri_flag + 2) // 4 > $distance_pct)
