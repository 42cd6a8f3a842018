"""The nightly run under Prefect. Nothing else imports Prefect."""
