-- The weighted minutes of each span. Each minute takes the largest hours_weight of the hits that cover it.
create macro weighted_spans(spanned) as table
    select selection, cohort, span, exact_sum(minutes) as weighted_minutes
    from (
        select selection, cohort, span, max(hours_weight) * minutes_between(piece_from, piece_to) as minutes
        from covering_hits(spanned)
        group by selection, cohort, span, piece_from, piece_to
    )
    group by all;
