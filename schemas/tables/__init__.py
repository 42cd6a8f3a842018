"""Everything that a release publishes."""

from schemas.doubt_tables import DOUBT_TABLES
from schemas.forecast_tables import FORECAST_TABLES
from schemas.history_tables import HISTORY_TABLES, REGIONAL_VIEWS
from schemas.prediction_tables import PREDICTION_SQL_TABLES, PREDICTION_TABLES
from schemas.rate_tables import RATE_TABLES
from schemas.record_tables import RECORD_TABLES
from schemas.regulation_tables import REGULATION_TABLES
from schemas.trail_views import TRAIL_VIEWS

TABLES_BY_SUBJECT = {
    "Indices and rates": (*HISTORY_TABLES, *RATE_TABLES),
    "Limits and penalties": REGULATION_TABLES,
    "Predictions from the network": (*PREDICTION_TABLES, *PREDICTION_SQL_TABLES),
    "Forecasts from the history": FORECAST_TABLES,
    "Deliveries and doubts": (*RECORD_TABLES, *DOUBT_TABLES),
}
TABLES = {table.name: table for tables in TABLES_BY_SUBJECT.values() for table in tables}
# What most readers need, and the question that each answers.
MAIN_TABLES = {
    "indices": "What were SAIDI, SAIFI and the other IEEE 1366 indices?",
    "regulation_indices": "What are they as the regulator counts them?",
    "compliance": "Which limits were exceeded?",
    "penalties": "What is owed, and by which formula?",
    "interruptions": "Which outage rows count, and from which file and line does each come?",
    "doubts": "Why is a figure provisional?",
}
# A view comes after those that it reads.
VIEWS = {view.name: view for view in (*TRAIL_VIEWS, *REGIONAL_VIEWS)}
