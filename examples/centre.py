"""A dispatch centre that accepts every patient transport, and can be left running.

It needs the package of `ucri2gen generate --transport`. docs/transport.md explains it.
"""

import json
import os
from datetime import UTC, datetime
from pathlib import Path

from ucri2.patient_transport.v1_0 import (
    Acknowledgement,
    AcknowledgementStatus,
    Incident,
)
from ucri2.transport import Client, Delivery, Service


def centre(client: Client, store: Path) -> Service:
    service = Service(client, store=store)

    @service.on(Incident)
    def take(incident: Incident, delivery: Delivery) -> Acknowledgement:
        print("A transport from", delivery.envelope.source)
        return Acknowledgement(  # A returned message is the reply.
            shared_incident_id=incident.shared_incident_id,
            acknowledged_by_dispatcher_at=datetime.now(UTC),
            status=AcknowledgementStatus.ACCEPTED,
        )

    return service


if __name__ == "__main__":
    url, password = os.environ["BROKER_URL"], os.environ["BROKER_PASSWORD"]
    key = json.loads(Path("kiel.jwk").read_bytes())
    with (
        Client(url, user="kiel", password=password, oid="2.999.1", key=key) as client,
        centre(client, Path("kiel.db")) as service,
    ):
        service.run()  # Until stop(), SIGINT or SIGTERM.
