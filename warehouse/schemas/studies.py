"""The model catalogue, and what the five studies estimate, fit and score."""

from heliobase.warehouse.schemas import common as c
from heliobase.warehouse.table import Column, Table

FAMILY = Column("family", "VARCHAR", "separation, profile, global or transposition")
SCALE = Column("scale", "VARCHAR", "hourly, daily or monthly")
MODEL = Column("model", "VARCHAR", "Model id, as in `models`")
FIT = Column(
    "fit",
    "VARCHAR",
    "Whose coefficients: 'published'; 'local' (this station's, never having seen the row they are scored "
    "on); 'in_sample' (the same, on the rows fitted); 'borrowed' (those of the `models_from` station)",
)
ROUTE = Column(
    "route",
    "VARCHAR",
    "Transposition only: 'from_ghi' (through a separation model) or 'from_components' (measured)",
)
GHI_ORIGIN = Column(
    "ghi_origin",
    "VARCHAR",
    "'measured', or else the origin in `hourly_best` that gives most of the estimated GHI behind the row",
)
QUANTITY = Column("quantity", "VARCHAR", "beam (on the horizontal), dni, dhi, kd, ghi, kt or poa")
SOLAR_HOUR = Column("solar_hour", "INTEGER", "Hour of apparent solar time, by its start: 12 is noon to 13:00")
EXTRAPOLATED = Column(
    "is_extrapolated", "BOOLEAN", "An input is outside the model's stated range, or outside the span fitted"
)
_FITTED = (c.STATION, FAMILY, SCALE, MODEL, ROUTE)
_NAME = Column("name", "VARCHAR", "The coefficient; in a table of them, with its bin: f11[3]")
_VALUE = Column("value", "DOUBLE", "Its fitted value")

MODELS = Table(
    "models",
    "One row a model and scale.",
    key=("family", "scale", "model"),
    columns=(
        FAMILY,
        MODEL.meaning("Model id"),
        SCALE,
        Column("inputs", "VARCHAR", "What it reads, separated by commas"),
        Column("reference", "VARCHAR", "Authors and year"),
        Column("description", "VARCHAR", "What it does, in a sentence"),
        Column("is_published", "BOOLEAN", "False if it has no coefficients until it is fitted"),
        Column("coefficients", "VARCHAR", "The published coefficients"),
        Column("valid_range", "VARCHAR", "The range of its inputs, where one is stated"),
        Column("confirmed_by", "VARCHAR", "The second source it was checked against; null if there is none"),
        Column("correction", "VARCHAR", "The misprint that is corrected here, if any"),
    ),
)

HOURLY_ESTIMATES = Table(
    "hourly_estimates",
    "One row a separation model, fit and sunlit hour that has GHI.",
    key=("station", "model", "fit", "start_utc"),
    columns=(c.STATION, MODEL, FIT, c.START_UTC, c.KD, c.DHI, c.BEAM, c.DNI, EXTRAPOLATED),
    stored=False,
)

HOURLY_FRACTIONS = Table(
    "hourly_fractions",
    "What is stored of `hourly_estimates`: the diffuse fraction, from which the components follow.",
    key=HOURLY_ESTIMATES.key,
    columns=(
        c.STATION,
        MODEL,
        FIT,
        c.START_UTC,
        c.KD.meaning("Diffuse fraction; null where the model gives none"),
        EXTRAPOLATED,
        c.DURATION.meaning("For a model that reads the logger's own interval, the hour's longest reading"),
    ),
    internal=True,
)

_SUMS = (c.KT, c.KD, c.GHI_SUM, c.DHI_SUM, c.BEAM_SUM, EXTRAPOLATED)
_WHICH_SUMS = "A separation model fills kd, diffuse and beam; a global one fills kt and GHI."

DAILY_ESTIMATES = Table(
    "daily_estimates",
    f"One row a daily model, fit and day that has its inputs. {_WHICH_SUMS}",
    key=("station", "family", "model", "fit", "date"),
    columns=(c.STATION, FAMILY, MODEL, FIT, c.DATE, *_SUMS),
)

MONTHLY_ESTIMATES = Table(
    "monthly_estimates",
    f"One row a monthly model, fit and month that has its inputs: means of days. {_WHICH_SUMS}",
    key=("station", "family", "model", "fit", "month"),
    columns=(
        c.STATION,
        FAMILY,
        MODEL,
        FIT,
        c.MONTH,
        *_SUMS,
        GHI_ORIGIN.meaning(f"Separation only: {GHI_ORIGIN.description}"),
    ),
)

HOURLY_PLANE_ESTIMATES = Table(
    "hourly_plane_estimates",
    "One row a transposition model, fit, route, plane (with a sensor or not) and sunlit hour.",
    key=("station", "route", "model", "fit", "plane", "start_utc"),
    columns=(c.STATION, ROUTE, MODEL, FIT, c.PLANE, c.START_UTC, c.POA, EXTRAPOLATED),
)

MEAN_DAYS = Table(
    "mean_days",
    "One row a month, measured component and sunlit hour of solar time: the month's mean day.",
    key=("station", "month", "quantity", "solar_hour"),
    columns=(
        c.STATION,
        c.MONTH,
        QUANTITY.meaning("ghi, dhi or beam (on the horizontal)"),
        SOLAR_HOUR,
        Column("irradiance_w_m2", "DOUBLE", "Mean of the hour over the days", "W/m2"),
        Column("days", "BIGINT", "Days of the month that have daily sums of this component and of GHI"),
        c.GHI_SUM.meaning("Mean daily global irradiation of those days"),
        c.KT.meaning("Their clearness index"),
        Column("day_length_h", "DOUBLE", "Their mean length", "h"),
    ),
    stored=False,
)

_VARIANT = MODEL.meaning("The variant: Coll/Pa, Coll+/Pa, Coll/Pa+ or Coll/Coll")

PROFILE_ESTIMATES = Table(
    "profile_estimates",
    "One row a profile variant, fit, month, component and sunlit hour of solar time: the mean day as "
    "modelled from the monthly mean of daily global irradiation, beside the measured one.",
    key=("station", "model", "fit", "month", "quantity", "solar_hour"),
    columns=(
        c.STATION,
        _VARIANT,
        FIT,
        c.MONTH,
        QUANTITY.meaning("ghi, dhi or beam (on the horizontal)"),
        SOLAR_HOUR,
        Column("estimated_w_m2", "DOUBLE", "The model's mean irradiance", "W/m2"),
        Column("observed_w_m2", "DOUBLE", "The measured one; null where there is none", "W/m2"),
        Column("deviation_pct", "DOUBLE", "Estimated less observed, over observed", "%"),
        Column("is_scored", "BOOLEAN", "The hour is observed, and the sun high enough at its middle"),
        GHI_ORIGIN,
    ),
)

PROFILE_DEVIATIONS = Table(
    "profile_deviations",
    "One row a profile variant, fit, month and measured component.",
    key=("station", "model", "fit", "month", "quantity"),
    columns=(
        c.STATION,
        _VARIANT,
        FIT,
        c.MONTH,
        QUANTITY.meaning("ghi, dhi or beam (on the horizontal)"),
        Column(
            "weighted_deviation_pct",
            "DOUBLE",
            "C: root mean square of the hours' relative deviations, weighted by their observed energy",
            "%",
        ),
        Column("hours", "BIGINT", "Scored hours with an observed value above zero"),
    ),
    stored=False,
)

ORIENTATIONS = Table(
    "orientations",
    "One row a route, period, tilt and azimuth: the irradiation of a fixed plane, by the Perez model; "
    "from monthly means, by Hay and Davies'.",
    key=("station", "route", "period", "tilt_deg", "azimuth_deg"),
    columns=(
        c.STATION,
        ROUTE.meaning(
            "'from_components' (measured), 'from_ghi' (through a separation model), or 'from_estimates' (the "
            "hours of `hourly_best`, where the measured ones do not cover the year)"
        ),
        Column(
            "period", "VARCHAR", "year, dec-feb, mar-may, jun-aug or sep-nov; only if each month has data"
        ),
        Column("tilt_deg", "DOUBLE", "Tilt from the horizontal", "deg"),
        Column("azimuth_deg", "DOUBLE", "Where the plane faces, clockwise from north", "deg"),
        c.POA_SUM.meaning("Global irradiation on the plane, of the period's mean day"),
        Column("total_kwh_m2", "DOUBLE", "The same over the whole period", "kWh/m2"),
        Column("share_of_best", "DOUBLE", "Over that of the period's best plane"),
        Column("is_best", "BOOLEAN", "True for the one plane of the period that gets most"),
        Column("days", "BIGINT", "Days behind the period: measured ones, but for the route 'from_estimates'"),
        GHI_ORIGIN,
    ),
)


def _statistic(name: str, meaning: str, unit: str | None = None) -> Column:
    return Column(name, "DOUBLE", meaning, unit)


MODEL_STATS = Table(
    "model_stats",
    "One row a model and fit in a comparison. The rows that share family, scale, route, plane, quantity and "
    "subset are one comparison, scored on the same observations. Errors are estimated minus observed.",
    key=("station", "family", "scale", "route", "plane", "quantity", "subset", "model", "fit"),
    columns=(
        c.STATION,
        FAMILY,
        SCALE,
        MODEL,
        FIT,
        ROUTE,
        c.PLANE.meaning("Transposition only: the plane's name in the station file"),
        QUANTITY,
        Column(
            "subset",
            "VARCHAR",
            "all; month=01 ...; sky=overcast, sky=partly_cloudy, sky=clear; altitude=00-15 ...; hour=06 ...; "
            "or own_rows for a model that has too few rows in common with the others to be ranked",
        ),
        Column("n", "BIGINT", "Pairs of estimate and observation"),
        Column("unit", "VARCHAR", "Of observed_mean, mbe, mae, rmse and ksi: W/m2, MJ/m2 (a day) or 1"),
        _statistic("observed_mean", "Mean of the observations"),
        _statistic("mbe", "Mean bias error"),
        _statistic("mbe_pct", "The same over the observed mean", "%"),
        _statistic("mae", "Mean absolute error"),
        _statistic("mae_pct", "The same over the observed mean", "%"),
        _statistic("rmse", "Root mean square error"),
        _statistic("rmse_pct", "The same over the observed mean", "%"),
        _statistic("mpe_pct", "Mean of error over observation, where that is not zero", "%"),
        _statistic("r2", "Squared Pearson correlation"),
        _statistic("slope", "Slope of the regression of estimated on observed"),
        _statistic("intercept", "Its intercept"),
        _statistic("willmott_d", "Willmott's index of agreement"),
        _statistic("stone_t", "Stone's t statistic"),
        _statistic("ksi", "Kolmogorov-Smirnov integral: the area between the two distribution functions"),
        _statistic("ksi_pct", "The same over the critical area, 1.63/sqrt(n) times the range", "%"),
        _statistic("skewness", "Skewness of the errors"),
        _statistic("kurtosis", "Their excess kurtosis"),
        _statistic("rmse_low", "Lower end of the 95 % block-bootstrap interval of rmse"),
        _statistic("rmse_high", "Its upper end"),
        _statistic("mbe_low", "Lower end of that of mbe"),
        _statistic("mbe_high", "Its upper end"),
        _statistic("accuracy_score", "Up to 5, against the others ranked; null if not ranked"),
        _statistic("rmse_rank", "Rank by rmse; 1 is best, and ties are averaged"),
        _statistic("mbe_rank", "Rank by absolute mbe"),
        _statistic("stone_t_rank", "Rank by stone_t"),
        _statistic("r2_rank", "Rank by r2"),
        _statistic("willmott_d_rank", "Rank by willmott_d"),
        _statistic("accuracy_score_rank", "Rank by accuracy_score"),
        _statistic("mean_rank", "Mean of those six. Only published and local fits are ranked"),
        Column(
            "is_worse_than_best",
            "BOOLEAN",
            "Its rmse exceeds the lowest one significantly, by a paired block bootstrap; null if not ranked "
            "or if the blocks are too few",
        ),
        Column("caveat", "VARCHAR", "Why the score is not against an independent measurement, if it is not"),
    ),
)

MODEL_COEFFICIENTS = Table(
    "model_coefficients",
    "One row a coefficient fitted on the station's whole period.",
    key=("station", "family", "scale", "route", "model", "name"),
    columns=(
        *_FITTED,
        _NAME,
        _VALUE,
        Column("standard_error", "DOUBLE", "Allowing for errors shared within a week; null if not fitted"),
        Column("published_value", "DOUBLE", "The published value, if there is one"),
        Column("n", "BIGINT", "Observations fitted; in a table of coefficients, those of the bin"),
        Column("first_date", "DATE", "First day of the period fitted"),
        Column("last_date", "DATE", "Its last day"),
    ),
)

FOLD_COEFFICIENTS = Table(
    "fold_coefficients",
    "One row a coefficient fitted without one fold, kept so that local scores stay held-out between refits.",
    key=("station", "family", "scale", "route", "model", "fold", "name"),
    columns=(*_FITTED, Column("fold", "INTEGER", "The fold that was left out"), _NAME, _VALUE),
    internal=True,
)

REFUSED_FITS = Table(
    "refused_fits",
    "One row a model that the last run with fits could not fit.",
    key=("station", "family", "scale", "route", "model"),
    columns=(*_FITTED, Column("needs", "VARCHAR", "What the fit lacked")),
    internal=True,
)

SKIPPED_STUDIES = Table(
    "skipped_studies",
    "One row a study, or a part of one, that could not be done.",
    key=("station", "family", "scale", "route", "plane", "model", "stage"),
    columns=(
        c.STATION,
        FAMILY,
        SCALE,
        ROUTE,
        c.PLANE.meaning("The plane concerned; null for all"),
        MODEL.meaning("The model concerned; null for all"),
        Column("stage", "VARCHAR", "What was not done: estimate, score, fit or orientation"),
        Column(
            "lack", "VARCHAR", "What it lacked, as a code: hourly_ghi, sunshine, plane_sensor, more_data ..."
        ),
        Column("reason", "VARCHAR", "The same in words"),
    ),
)
