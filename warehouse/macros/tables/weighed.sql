-- Weighs the evidence for readings (source_name, setting, value, ticket, row_id, role, doubted) over all that each
-- source has delivered. A ticket's role is for, against or beside. A reading holds until the tickets against it number
-- a tenth of those for it. It is sure once three are for it, and no more are beside it. Until then they are in doubt.
-- `doubted` says when any other ticket is: always, if_holds or unless_holds. Gives the rows that matter.
create macro weighed(evidence) as table
    with tallies as (
        select
            source_name, setting, value,
            count(distinct ticket) filter (role = 'for') as supporters,
            count(distinct ticket) filter (role = 'against') as counter_examples,
            10 * counter_examples < supporters as holds,
            supporters >= greatest(3, count(distinct ticket) filter (role = 'beside')) as is_sure
        from query_table(evidence)
        group by source_name, setting, value
    )

    select
        *,
        coalesce(doubted in ('always', if(holds, 'if_holds', 'unless_holds')), false)
            or (holds and not is_sure and role = 'for') as in_doubt
    from query_table(evidence)
    join tallies using (source_name, setting, value)
    where holds or in_doubt;
