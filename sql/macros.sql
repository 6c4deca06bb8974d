-- Small functions for every query. Each gives null for null, which `greatest` does not.

create macro ratio(part, whole) as case when whole > 0 then part / whole end;

create macro not_negative(x) as case when x < 0 then 0 else x end;
