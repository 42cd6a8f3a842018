-- For each selection of rows (selection, row_id): the spans of those that overlap some other row.
create macro merged_spans_of(selected_rows) as table
    with hits_to_merge as (
        select chosen.selection, hits.*
        from overlapping_hits as hits
        join query_table(selected_rows) as chosen using (row_id)
        where not hits.stated
    )

    select * from spans_of_hits('hits_to_merge');
