"""Tests `centre.py` with a broker in memory. Run it with pytest."""

from centre import centre
from handover import new_transport

from ucri2.transport.testing import Broker


def test_a_transport_is_accepted(tmp_path):
    broker = Broker()
    kiel, luebeck = broker.client("2.999.1"), broker.client("2.999.2")
    with centre(kiel, tmp_path / "kiel.db") as service:
        luebeck.send(new_transport(), to="2.999.1")
        service.step()
        assert service.held() == []
    assert [d.message.status for d in luebeck.receive(wait=0)] == ["accepted"]
