"""parking-stats with DuckDB: one scan of only the columns needed, without repeats, and then both answers."""

import duckdb
from exchange import answer, read_spec

spec = read_spec()
database = duckdb.connect(config={"autoinstall_known_extensions": False})
database.execute(
    """
    create temp table tickets as
    select distinct on (summons_number)
        month(try_strptime(issue_date, '%m/%d/%Y')) as month,
        try_cast(violation_time[1:2] as int) % 12 + if(violation_time[5] = 'P', 12, 0) as hour,
        street_code1 in $streets or street_code2 in $streets or street_code3 in $streets as is_on_street,
        vehicle_color
    from read_csv($source, all_varchar = true, normalize_names = true, ignore_errors = true)
    """,
    {"source": spec["source"], "streets": spec["streets"]},
)
share = database.execute(
    "select avg((upper(trim(vehicle_color, ' ./-')) in $black)::int) from tickets where is_on_street",
    {"black": spec["black"]},
).fetchall()[0][0]
month, hour = database.execute(
    "select month, hour from tickets where month + hour is not null group by all order by count(*) desc limit 1"
).fetchall()[0]
answer({"color": {"share": share}, "peak": {"month": month, "hour": hour}})
