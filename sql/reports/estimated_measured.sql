-- One row an hour, day or month that has both a model's estimate and the measurement.
select observed, estimated
from estimate_pairs
where family = $family and scale = $scale and model = $model and fit = $fit
    and solar_altitude_deg > $lowest_sun_deg and observed is not null and estimated is not null
order by observed, estimated
