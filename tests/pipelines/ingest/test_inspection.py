import pytest

from pipelines.ingest.proposal import match_columns
from schemas.datasets import INTERRUPTIONS

SPANISH = """Informe de cortes
Nº;Incidencia;Fecha de inicio;Hora de inicio;Duración (h);Clientes afectados;Tipo;Alimentador
1;A1;25/04/2023;10:00;1,5;1.000;Programada;Peñón
2;A2;26/04/2023;10:00;0,5;20;No programada;Peñón
"""


def test_the_printed_block_can_be_pasted_and_a_run_never_guesses_it(site):
    site.deliver("cortes.csv", SPANISH.encode("cp1252"))
    ended = site.command("inspect", "cortes.csv")
    assert "2023-04-25 10:00:00+00:00" in ended.out
    assert sorted(path.name for path in site.root.iterdir()) == ["gridledger.toml", "inbox"]
    assert site.command("run").status == 2
    site.configure(ended.out[ended.out.index("[sources.") :])
    # Tomorrow's file proves neither its date order nor its decimal mark.
    site.deliver("mayo.csv", SPANISH.splitlines()[1] + "\n3;A3;02/05/2023;10:00;1;1.000;No programada;Peñón\n")
    site.run()
    assert [site.index("customer_minutes", basis=basis) for basis in ("planned", "forced")] == [90_000, 60_600]
    assert "already reads it" in site.command("inspect", "cortes.csv").out


@pytest.mark.parametrize(
    ("headers", "ours"),
    [
        ("Outage No,Time Off,Time On,Customers Interrupted,CMI", "event_id start end customers customer_minutes"),
        ("mRID,actualPeriod.start,actualPeriod.end,metersAffected,causeKind", "event_id start end customers cause"),
        (
            "Responsible System,Cause Category,Interrupting Device,Equipment Category",
            "origin cause device_id component_class",
        ),
        ("Ocorrência,Data/hora início,DatFimInterrupcao,Consumidores afetados", "event_id start end customers"),
    ],
)
def test_headers_of_several_trades_are_recognised(headers, ours):
    expected = {name: [header] for name, header in zip(ours.split(), headers.split(","), strict=True)}
    assert match_columns(headers.split(","), INTERRUPTIONS) == expected


def test_a_file_from_anywhere_and_one_that_cannot_be_read(site, tmp_path):
    (tmp_path / "trafos.csv").write_text("Transformador,Alimentador,Clientes,Potencia instalada\nT1,F,5,25\n")
    assert 'dataset = "load_points"' in site.command("inspect", tmp_path / "trafos.csv").out
    (tmp_path / "odd.csv").write_text("a,b\n1,2\n")
    assert (
        "No header looks like start" in site.command("inspect", tmp_path / "odd.csv", "--dataset", "interruptions").out
    )
    assert site.command("inspect", "absent.csv").status == 2


TICKET = "event_id,start,end,customers,Extra\nA,2023-05-01 08:00,2023-05-01 09:00,40,"
BILL = "customer_id,period_start,period_end,kwh,Extra\nA,2023-01-01,2023-02-01,5,peak\n"


@pytest.mark.parametrize(
    ("name", "content", "proposed"),
    [
        ("interruptions/a.csv", TICKET + "ZZ1\nA,2023-05-01 08:00,2023-05-01 09:00,40,ZZ2", 'rows = "repeats"'),
        ("interruptions/a.csv", TICKET + "\nA,2023-05-01 09:00,2023-05-01 10:00,4,", 'rows = "stages"'),
        ("interruptions/a.csv", TICKET + "Closed\nB,,,,Cancelled", 'cancelled = "Extra"'),
        ("interruptions/a.csv", TICKET.replace(",40,", ",0,"), 'count = "peak"'),
        ("billing/a.csv", BILL + "A,2023-01-01,2023-02-01,9,off-peak", 'bill_line = "Extra"'),
        ("billing/a.csv", BILL + "A,2023-02-01,2023-03-01,9,", 'end_day = "excluded"'),
        ("customers/list-2023-05.csv", "customer_id,load_point_id\nA,T", 'as_of = "file_name"'),
    ],
    ids=range(7),
)
def test_the_setting_that_a_files_signs_call_for_is_proposed(site, name, content, proposed):
    told = site.command("inspect", site.deliver(name, content)).out
    assert (proposed in told, "rejected" in told, "would refuse" in told) == (True, False, False)
    assert site.configure(told[told.index("[sources.") :]).site.settings().sources
