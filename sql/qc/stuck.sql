-- The same irradiance is repeated for too long. A sensor that repeats often anyway, because it is logged
-- coarsely, is allowed longer runs. A faint value counts only with the sun high, and never for DNI.
-- A run is none if a smooth sky glides into it and out, or if the other components bear it out.
--
-- bit = 9
-- variables = ["ghi", "dni", "dhi", "poa"]
-- rows = ["sunlit"]
-- stage = "sensor"
-- action = "invalidate"
-- source = "heliobase"
-- finding = "the same value is repeated. Check the logger's channel and program."
-- finding_minutes = 0
-- [thresholds]
-- minutes = 30
-- coarse_minutes = 120
-- faint_minutes = 180
-- faint_w_m2 = 10
case
    when abs(value) > $faint_w_m2 then
        value_run_readings >= case when value_repeat_rate < 0.001 then 3 when value_repeat_rate < 0.01 then 4 else 6 end
        and value_run_readings * duration_s >= 60 * if(value_repeat_rate < 0.1, $minutes, $coarse_minutes)
    when variable != 'dni' and solar_altitude_deg > 15 then
        value_run_readings >= 4 and value_run_readings * duration_s >= 60 * $faint_minutes
end
