from groundseg.launcher import ports


def test_a_port_that_is_chosen_but_not_yet_used_is_not_chosen_again(monkeypatch):
    (chosen,) = ports.free_ports(1)
    monkeypatch.setattr(ports, "_RANGE", [chosen] * 10)
    assert ports.is_free(chosen) and ports.free_ports(1) == []
