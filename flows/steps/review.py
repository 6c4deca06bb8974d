"""What needs a station's whole record: findings across years, drift and the horizon."""

from heliobase.flows.steps.job import Job


def review_station(job: Job) -> list[str]:
    return []
