-- `changes` maps the name of each adjusted field to its new value as text.
create macro adjusted(changes, field, original) as
    case when map_contains(changes, field) then cast_to_type(changes[field], original) else original end;

-- A new end wins over a new duration, as it does in a file.
create macro adjusted_end(changes, original_start, original_end) as
    case
        when map_contains(changes, 'duration_minutes') and not map_contains(changes, 'end')
            then adjusted(changes, 'start', original_start)
                + to_microseconds(round(least(changes['duration_minutes']::double, 1e9) * 60e6)::bigint)
        else adjusted(changes, 'end', original_end)
    end;

-- A value as people read it, with times in the utility's zone.
create macro as_written(field, given, zone) as
    case
        when field in ('start', 'end', 'notice_at', 'planned_end', 'dispatched_at', 'arrived_at', 'located_at',
            'updated_at')
            then timezone(zone, try_cast(given as timestamptz))::varchar
        else given
    end;

create macro moves_minutes(changes) as
    list_has_any(map_keys(changes), ['start', 'end', 'duration_minutes', 'customers']);
