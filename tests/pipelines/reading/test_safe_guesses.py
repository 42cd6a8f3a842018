"""`inspect` writes no guess that loses or invents data."""

import json

import pytest

from pipelines.reading.inspecting.inspection import inspect_file
from tests.pipelines.reading.test_inspection import OFF, ON, proposed
from tests.support import lines, read

LATER = "2023-05-16 11:00"


@pytest.mark.parametrize(
    ("restored", "other"),
    [
        ("Restored", "Cleared"),
        ("Power On", "Ticket Closed"),
        ("Fecha reposición", "Fecha cierre"),
        ("End time", "Resolved"),
    ],
)
@pytest.mark.parametrize("is_first", [True, False])
def test_of_two_ends_the_restoration_is_taken_and_both_totals_are_shown(site, restored, other, is_first):
    ends = [(restored, ON), (other, LATER)][:: 1 if is_first else -1]
    block, told = proposed(site, lines(*zip(("Started", OFF), *ends, ("customers", 10), strict=True)))
    assert (block["columns"]["end"], f'# unsure, or "{other}"' in told) == (restored, True)
    assert f"With {restored} as end: 1 rows, 0 rejected, 10 customers, 900 customer-minutes" in told
    assert f"With {other} as end: 1 rows, 0 rejected, 10 customers, 1,800 customer-minutes" in told


@pytest.mark.parametrize(
    ("answers", "end"), [([""], "Restored"), (["2"], "Closed"), (["nonsense", "closed"], "Closed")]
)
def test_each_unsure_line_is_asked_about(site, answers, end):
    file, asked = site.deliver("a.csv", f"Started,Closed,Restored,customers\n{OFF},{LATER},{ON},10\n"), []
    list(inspect_file(site.site, file, None, write=True, ask=lambda question: asked.append(question) or answers.pop(0)))
    assert ("Which column is end?" in asked[0], answers) == (True, [])
    assert site.site.settings().sources["a"].columns["end"] == [end]
    assert "unsure" not in site.site.settings_file.read_text()


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (
            f"Off,On,Homes\n{OFF},{ON},1\n{OFF},{ON},-2\n{OFF},{ON},3\n" + f"{OFF},{ON},\n{ON},{ON},\n",
            "3 of its 5 rows",
        ),
        (f"{OFF},{ON},7\nOff,On,Homes\n{OFF},{ON},1\n{OFF},{ON},2\n", "1 row of data would stand above the header"),
        (f"Acilma,Kapanma\n{OFF},{ON}\n", "no column customers"),
    ],
    ids=["rejected", "above", "unmapped"],
)
def test_a_block_that_would_lose_rows_is_shown_and_not_written(site, content, why):
    file, before = site.deliver("a.csv", content), site.site.settings_file.read_bytes()
    shown, written = site.command("inspect", file), site.command("inspect", file, "--write")
    assert (shown.status, why in shown.out, "[sources.a]" in shown.out) == (0, True, True)
    assert (written.status, why in " ".join(written.err.split())) == (2, True)
    assert site.site.settings_file.read_bytes() == before


def test_an_unsure_column_is_left_out_if_it_would_reject_rows(site):
    rows = [[OFF, ON, number, "-3" if number > 3 else "3"] for number in range(1, 6)]
    block, told = proposed(site, lines(["start", "end", "customers", "Load change"], *rows))
    assert ("columns" in block, "2 rows would then be rejected" in told, "5 rows, 0 rejected" in told) == (
        False,
        True,
        True,
    )


@pytest.mark.parametrize(
    "header", ["Transformer count", "Number of feeders", "Cant. Trafo", "Qtd Alimentador", "Transformer affected"]
)
def test_a_count_is_no_id(site, header):
    rows = [[OFF, ON, number, count] for number, count in enumerate([1, 1, 23, 2], 1)]
    assert "columns" not in proposed(site, lines(["start", "end", "customers", header], *rows))[0]


def test_the_key_is_the_column_under_which_rows_that_agree_count_once(site):
    rows = [["S1", 1, 1, 90], ["S1", 1, 2, 90], ["S2", 1, 1, 40], ["S2", 1, 2, 40], ["S3", 2, 1, 12]]
    content = lines(["CodInstal", "Transformador", "Circuito", "Usuarios"], *rows)
    block, told = proposed(site, content, "load_points/a.csv")
    assert block["columns"] == {"load_point_id": "CodInstal", "customers": "Usuarios"}
    assert "5 rows, 0 rejected, 2 duplicate" in told


@pytest.mark.parametrize(
    ("named", "header"), [((), "Feeder"), (("Mill", "Lake"), "Feeder name"), (("X7", "X8"), "Tag")]
)
def test_the_ids_of_the_other_files_decide_and_else_the_code(site, named, header):
    if named:
        site.deliver("a.csv", lines(["Off", "On", "Homes", "Circuit"], *([OFF, ON, 1, name] for name in named)))
    content = "Feeder name,Feeder,Tag\nMill,7-01,X7\nLake,7-02,X8\nHill,8-01,X9\n"
    assert proposed(site, content, "feeders/a.csv")[0]["columns"] == {"feeder_id": header}


# Each column: its header, two values, and our column that it is.
TABLES = {
    "billing/energy beside demand": [
        ("Account", "A B", "customer_id"), ("Bill Month", "202301 202301", "period_start"),
        ("KWH Charges", "7.1 4.2", None),
        ("Usage (KWH)", "1200 800", "kwh"), ("Usage (KW)", "21.5 9.5", "billed_kw"), ("Usage (KVARH)", "30 20", None),
    ],
    "billing/Andean": [
        ("Codigo", "70011 70019", "customer_id"), ("CodigoPeriodoComercial", "202304 202304", "period_start"),
        ("Energía reactiva", "4 2", None), ("Energía activa", "41 230", "kwh"),
        ("Importe total", "39.5 22.5", "amount"),
    ],
    "billing/Brazilian": [
        ("Unidade Consumidora", "10031 10077", "customer_id"), ("Mês de referência", "04/2023 04/2023", "period_start"),
        ("Leitura anterior", "1000 5200", "previous_reading"), ("Leitura atual", "1010 5500", "current_reading"),
        ("Constante", "40 1", "multiplier"),
    ],
    "billing/readings beside energy": [
        ("NIS", "10031 10077", "customer_id"), ("Periodo", "202304 202304", "period_start"),
        ("Lectura anterior", "1000 5200", None), ("Lectura actual", "1010 5500", None), ("Consumo", "10 300", "kwh"),
    ],
    "components/GIS": [
        ("NODO_1", "10 11", "from_node"), ("NODO_2", "11 12", "to_node"), ("COD_TRAMO", "L1 L2", "component_id"),
        ("Alimentador", "F F", "feeder_id"), ("Longitud (m)", "120 80", "length_km"),
    ],
    "components/BDGD": [
        ("COD_ID", "a1 a2", "component_id"), ("PAC_1", "n1 n2", "from_node"), ("PAC_2", "n2 n3", "to_node"),
        ("CTMT", "F F", "feeder_id"), ("P_N_OPE", "F F", "normally_open"),
    ],
    "districts/Brazilian": [
        ("Conjunto", "Sul Norte", "district_id"), ("Limite DEC", "12 9", "saidi_limit_minutes"),
        ("Limite FEC", "8 6", "saifi_limit"), ("DEC", "11 10", None),
    ],
    "districts/English": [
        ("District", "East West", "district_id"), ("SAIDI target (min)", "120 90", "saidi_limit_minutes"),
        ("Target SAIFI", "1.5 1.2", "saifi_limit"),
    ],
}  # fmt: skip


@pytest.mark.parametrize("name", TABLES)
def test_the_usual_headers_of_bills_and_lists(site, name):
    content = lines(*zip(*([header, *values.split()] for header, values, _ in TABLES[name]), strict=True))
    block, told = proposed(site, content, f"{name}.csv")
    assert block["columns"] == {ours: header for header, _, ours in TABLES[name] if ours}
    assert "2 rows, 0 rejected" in told
    assert ("settles units.saidi_limit_minutes: hours" in told) == (name == "districts/Brazilian")


def test_two_readings_and_a_multiplier_give_the_energy():
    header = ["customer_id", "period_start", "kwh", "previous_reading", "current_reading", "multiplier"]
    rows = [
        [None, 1000, 1010, 40],
        [None, 5200.1, 5500.3, None],
        [7, "n/d", 3, None],
        [None, 9990, 12, 1],
        [None, 1, 2, 0],
    ]
    judged = read(lines(header, *([number, 202301, *row] for number, row in enumerate(rows))), dataset="billing").rows
    assert judged["kwh"].to_list() == [400, 300.2, 7, None, None]
    assert judged["status"].to_list() == ["valid"] * 3 + ["rejected"] * 2
    assert "the readings fall" in judged["fault"][3]


@pytest.mark.parametrize(
    "content",
    [
        "Date,Time,Date,Time,Customers\n2023-05-16,08:00,2023-05-16,09:30,10\n",
        "Padam,,Nyala,,Customers\nTanggal,Jam,Tanggal,Jam,\n2023-05-16,08:00,2023-05-16,09:30,10\n",
        json.dumps({"StartTitle": "Began", "CustomersTitle": "Homes", "Items": [{"off": OFF, "on": ON, "homes": 10}]}),
    ],
    ids=["repeated", "two rows", "captions"],
)
def test_an_odd_header_is_mapped_and_then_read(site, content):
    assert site.command("inspect", site.deliver("a.txt", content), "--write").status == 0
    assert "10 customers, 900 customer-minutes" in site.command("inspect", "a.txt").out
