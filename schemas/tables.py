"""Everything that a release publishes."""

from schemas.forecast_tables import HISTORY_FORECAST_TABLES
from schemas.history_tables import HISTORY_TABLES, REGIONAL_VIEWS
from schemas.prediction_tables import FORECAST_TABLES, PREDICTION_TABLES
from schemas.record_tables import RECORD_TABLES
from schemas.regulation_tables import REGULATION_TABLES, TRAIL_VIEWS

TABLES = {
    table.name: table
    for table in (
        *HISTORY_TABLES,
        *REGULATION_TABLES,
        *PREDICTION_TABLES,
        *FORECAST_TABLES,
        *HISTORY_FORECAST_TABLES,
        *RECORD_TABLES,
    )
}
# A view comes after those that it reads.
VIEWS = {view.name: view for view in (*TRAIL_VIEWS, *REGIONAL_VIEWS)}
