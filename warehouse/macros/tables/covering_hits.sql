-- Cuts each span wherever a hit starts or ends, and pairs each piece with the hits that cover it.
create macro covering_hits(spanned) as table
    with edges as (
        select distinct selection, cohort, span, unnest([started_at, ended_at]) as edge
        from query_table(spanned)
    ),

    pieces as (
        select
            selection, cohort, span,
            edge as piece_from,
            lead(edge) over (partition by selection, cohort, span order by edge) as piece_to
        from edges
    )

    select covering.*, piece_from, piece_to
    from pieces
    join query_table(spanned) as covering using (selection, cohort, span)
    where covering.started_at <= piece_from and covering.ended_at >= piece_to;
