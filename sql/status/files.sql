-- One row a file of $station (null: of the weather service) that was rejected, wholly or in part.
select path, status, rows_rejected, message
from files
where station is not distinct from $station and (status = 'rejected' or rows_rejected > 0)
order by path, sha256
