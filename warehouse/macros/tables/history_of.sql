-- Each version in a list, with its days. It ends when a snapshot says so, or when the next one begins.
create macro history_of(listed, dataset_name) as table
    select
        versions.* replace (
            least(last_day, lead(valid_from) over (partition by listed_id order by valid_from nulls first) - 1)
                as valid_to
        ),
        ended_by
    from query_table(listed) as versions
    left join (from snapshot_ends where dataset = dataset_name) using (row_id);
