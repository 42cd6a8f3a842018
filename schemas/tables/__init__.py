"""Everything that a release publishes."""

from schemas.tables.doubts import DOUBT_TABLES
from schemas.tables.forecasts import FORECAST_TABLES
from schemas.tables.history import HISTORY_TABLES, REGIONAL_VIEWS
from schemas.tables.predictions import PREDICTION_SQL_TABLES, PREDICTION_TABLES
from schemas.tables.rates import RATE_TABLES
from schemas.tables.records import RECORD_TABLES
from schemas.tables.regulations import REGULATION_TABLES
from schemas.tables.trails import TRAIL_VIEWS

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
