-- One row a transposition model, fit, route, plane and hour that was measured on it.
select
    route,
    model,
    fit,
    plane,
    start_local,
    solar_time_h,
    solar_altitude_deg,
    e.poa_w_m2 as estimated_w_m2,
    m.poa_w_m2 as observed_w_m2
from hourly_plane_estimates as e
inner join hourly_planes as m using (plane, start_utc)
inner join hourly using (start_utc)
where e.poa_w_m2 is not null and m.poa_w_m2 is not null
