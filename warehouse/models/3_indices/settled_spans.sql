-- The sustained spans of the cohorts that stayed in one place. It is narrow, since it is read once for each basis and
-- length of period.
-- Grain: one row per row_id, cohort, in_all, in_forced, in_planned, in_excluding_major_events.
-- Rule: Months are numbered from the start of the year 0, so that a longer period is found by dividing.
-- Inputs: cohort_places, cohort_spans, settings.
-- Empty without: cohort_places.
select
    row_id, cohort, place, customers, microseconds, in_all, in_forced, in_planned, in_excluding_major_events,
    (year(month) * 12 + month(month) - (select year_starts from settings))::smallint as month_number
from cohort_spans
join (select cohort, place from cohort_places where place is not null) using (cohort)
