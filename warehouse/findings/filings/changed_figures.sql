-- A figure that only one of the two releases has is compared with nothing owed, or nothing exceeded. A filing
-- stands for a period until a later one covers that whole period: filing a month again does not file its year.
with now_filed as (
    select filing, figures.*
    from filings
    join figures on period_start >= first_day and period_end <= last_day
    -- Only the tables that were filed are compared.
    where list_contains(filings.regulations, regulation) and list_contains(sources, source)
),

moved as (
    select
        filing, source, regulation, level, subject_id, period_kind, period_start, basis, figure, filed.value as was,
        now.value as is_now, coalesce(filed.period_end, now.period_end) as period_end
    from filed_figures as filed
    full join now_filed as now
        using (filing, source, regulation, level, subject_id, period_kind, period_start, basis, figure)
    where has_moved(filed.value, now.value)
),

dated as (
    select
        moved.*, release, coalesce(own.year_starts, settings.year_starts) as year_starts,
        year_of(period_start, coalesce(own.year_starts, settings.year_starts)) as year
    from moved
    join (select filing, release from filings) using (filing)
    anti join refiled_days
        on refiled_days.filing = moved.filing and period_start >= first_day and period_end <= last_day
    left join (select distinct regulation::varchar as regulation, year_starts from packs) as own using (regulation)
    cross join settings
)

select
    'filed_period_changed' as code,
    message.filed_period_changed(
        figures := count(*), year := year_name(year, year_starts), release := release,
        example := arg_min(
            message.moved_figure(
                figure := trim(regulation || ' ' || figure), level := level, name := subject_id, period := period_kind,
                day := period_start,
                was := if(was is null, message.word(text := 'absent'), message.figure_value(value := was)),
                now := if(is_now is null, message.word(text := 'absent'), message.figure_value(value := is_now))
            ),
            (source != 'penalties', level != 'system', period_kind != 'year', figure != 'saidi_minutes', basis,
                regulation, subject_id, period_start, figure)
        )
    ) as message,
    release as subject
from dated
group by release, year, year_starts
