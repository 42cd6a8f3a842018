"""Each common column type of each server, with a value and with a blank."""

import io
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from pipelines.sources.database.request import Request
from pipelines.sources.database.worker import answer
from tests.support import PATIENCE_SECONDS, read

pytestmark = pytest.mark.xdist_group("databases")

CLOCK, UUID = "'2023-04-03 10:00:30.5'", "123e4567-e89b-12d3-a456-426614174000"
LOCAL = datetime(2023, 4, 3, 10, 0, 30, 500000)
# Both servers keep Tokyo's time.
INSTANT = datetime(2023, 4, 3, 1, 0, 30, 500000, UTC)
SHARED = [
    ("smallint", "-7", -7),
    ("integer", "70000", 70000),
    ("bigint", "9007199254740993", 9007199254740993),
    ("double precision", "0.1", 0.1),
    ("real", "1.5", 1.5),
    ("numeric(20, 2)", "123456789012345678.91", Decimal("123456789012345678.91")),
    ("numeric(40, 20)", "0.12345678901234567891", Decimal("0.1234567890")),
    ("numeric(40)", "1" + "0" * 35, "1" + "0" * 35),
    ("boolean", "true", True),
    ("char(3)", "'007'", "007"),
    ("varchar(9)", "'Peña'", "Peña"),
    ("text", "'a:b %s'", "a:b %s"),
    ("date", "'2023-04-03'", date(2023, 4, 3)),
    ("date", "'9999-12-31'", date(9999, 12, 31)),
    ("json", "'[1]'", "[1]"),
    ("uuid", f"'{UUID}'", UUID),
]
POSTGRES = [
    ("timestamp", CLOCK, LOCAL),
    ("timestamp", "'9999-12-31'", datetime(9999, 12, 31)),
    ("timestamptz", CLOCK, INSTANT),
    ("time", "'10:30:15.5'", "10:30:15"),
    ("time", "'24:00'", "24:00:00"),
    ("timetz", "'10:30+02'", "10:30:00+02"),
    ("interval", "'1 day 90 minutes'", timedelta(minutes=1530)),
    ("numeric", "'NaN'", "NaN"),
    ("money", "12.5", Decimal("12.5")),
    ("jsonb", "'[1]'", "[1]"),
    ("bit(2)", "B'10'", "10"),
    ("bytea", "'ab'", b"ab"),
    ("int[]", "'{1,2}'", [1, 2]),
    ("text[]", """'{a,NULL,"b c"}'""", ["a", None, "b c"]),
    ("bool[]", "'{t,f}'", [True, False]),
    ("text", "''", ""),
    ("text", "E'a\"b,\\nc\\r'", 'a"b,\nc\r'),
    ("jsonb", """'{"b": 1.50, "aa": "ñ"}'""", '{"aa":"ñ","b":1.5}'),
    ("point", "'(1,2)'", "(1,2)"),
    ("mood", "'planned'", "planned"),
]
MARIADB = [
    ("tinyint", "-100", -100),
    ("tinyint(1)", "5", 5),
    ("tinyint unsigned", "200", 200),
    ("mediumint unsigned", "16777215", 16777215),
    ("int unsigned", "4294967295", 4294967295),
    ("bigint unsigned", "18446744073709551615", 18446744073709551615),
    ("float", "1.5", 1.5),
    ("float", "1234.5625", 1234.5625),
    ("int(5) zerofill", "7", 7),
    ("year", "2023", 2023),
    ("bit(1)", "1", 1),
    ("bit(12)", "258", 258),
    ("datetime(1)", CLOCK, LOCAL),
    ("timestamp(1) null", CLOCK, INSTANT),
    ("datetime", "'0000-00-00'", None),
    ("timestamp null", "'0000-00-00'", None),
    ("date", "'0000-00-00'", None),
    ("date", "'2023-04-00'", "2023-04-00"),
    ("time", "'10:30'", "10:30:00"),
    ("time", "'30:15'", "30:15:00"),
    ("enum('forced', 'planned')", "'planned'", "planned"),
    ("set('A', 'B')", "'A,B'", "A,B"),
    ("tinytext", "'Peña'", "Peña"),
    ("longtext", "'Peña'", "Peña"),
    ("varchar(9) character set latin1", "'Peña'", "Peña"),
    ("varchar(9) collate utf8mb4_bin", "'Peña'", "Peña"),
    ("text collate utf8mb4_bin", "'Peña'", "Peña"),
    ("varbinary(9)", "'ab'", b"ab"),
    ("blob", "'ab'", b"ab"),
    ("point", "point(1, 2)", "POINT(1 2)"),
]
SQLITE = [
    ("integer", "9007199254740993", 9007199254740993),
    ("numeric", "1.5", 1.5),
    ("integer", "'n/a'", "n/a"),
    ("text", "'007'", "007"),
    ("date", "'2023-04-03'", "2023-04-03"),
    ("datetime", "'2023-04-03T10:00+09:00'", "2023-04-03T10:00+09:00"),
]


def rows_of(db, query="select * from outages"):
    return answer(Request(db.url, query, PATIENCE_SECONDS))


@pytest.mark.parametrize(
    ("db", "types"),
    [("postgres", SHARED + POSTGRES), ("mariadb", SHARED + MARIADB), ("sqlite", SQLITE)],
    indirect=["db"],
)
def test_every_common_type_arrives_right(db, types):
    if db.url.startswith("postgresql"):
        db.execute("create type mood as enum ('forced', 'planned')")
    db.execute(f"create table outages ({', '.join(f'c{n} {kind}' for n, (kind, _, _) in enumerate(types))})")
    assert rows_of(db).shape == (0, len(types))
    values, blanks = (", ".join(row) for row in ([text for _, text, _ in types], ["null"] * len(types)))
    db.execute(f"insert into outages values ({values}), ({blanks})")
    full, blank = rows_of(db).rows()
    assert [(kind, value) for (kind, _, _), value in zip(types, full, strict=True)] == [(k, v) for k, _, v in types]
    assert blank == (None,) * len(types)


@pytest.mark.parametrize(
    ("db", "instant", "length"),
    [("postgres", "timestamptz", "interval"), ("mariadb", "timestamp(1)", "time")],
    indirect=["db"],
)
def test_an_instant_and_a_long_duration_are_read_as_meant(db, instant, length):
    db.execute(f"create table outages (start {instant}, duration_minutes {length}, customers decimal(9, 3))")
    db.execute(f"insert into outages values ({CLOCK}, '30:15:00', 12)")
    rows_of(db).write_parquet(file := io.BytesIO())
    rows = read(file.getvalue(), "fetch.parquet", zone="America/Lima").rows
    assert rows.select("duration_minutes", "customers", "status").rows() == [(1815, 12, "valid")]
    assert abs(rows["start"].item() - INSTANT) < timedelta(seconds=1)
