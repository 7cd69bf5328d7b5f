import json

import pytest

from groundseg.cli.main import run


def test_json_has_each_case_and_its_terms_add_up(groundseg, examples):
    rows = json.loads(
        groundseg("link-budget", examples / "link-budget-cubesat.yaml", "--format", "json").stdout
    )
    assert [row["case"] for row in rows] == ["nominal", "adverse", "favourable"] * 2
    assert [row["direction"] for row in rows[::3]] == ["downlink", "uplink"]
    for row in rows:
        gains = row["eirp_dbm"] + row["receive_antenna_gain_dbi"] + row["receive_amplifier_gain_db"]
        losses = sum(
            row[term] for term in row if term.endswith("loss_db") and not term.startswith("transmit")
        )
        assert gains - losses == pytest.approx(row["received_power_dbm"], abs=0.05)
        assert row["margin_db"] == min(row["sensitivity_margin_db"], row["ebn0_margin_db"])


def test_the_table_has_a_line_for_each_term(examples, capsys):
    assert run(["link-budget", str(examples / "link-budget.yaml")]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert lines[:2] == [["VHF", "(downlink)"], ["term", "nominal", "adverse", "favourable"]]
    assert ["atmosphere_loss_db", "1.6", "1.6", "1.6"] in lines


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "'links'"),
        ("links: [1]", "'links'"),
        ("links:\n  a: 5", "line 2"),
        (
            "links:\n  a: {frequency_hz: 1e8, transmitter: {power_w: 1}, receiver: {sensitivity_dbm: -99}}",
            "range_km",
        ),
    ],
)
def test_bad_input_exits_2_with_one_line(tmp_path, capsys, text, cause):
    (tmp_path / "budget.yaml").write_text(text)
    assert run(["link-budget", str(tmp_path / "budget.yaml")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "budget.yaml" in line
    assert cause in line
