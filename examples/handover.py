"""Two dispatch centres hand over a patient transport: Kiel asks, and Lübeck accepts.

It needs the package of `ucri2gen generate --transport`, and two test accounts at a
broker, whose queues it empties. docs/client.md names the environment variables.
"""

import json
import logging
import os
from datetime import UTC, datetime, timedelta
from pathlib import Path
from uuid import UUID, uuid4

from ucri2.patient_transport.v1_0 import (
    Acknowledgement,
    AcknowledgementStatus,
    Address,
    Incident,
    Location,
    Patient,
)
from ucri2.transport import Client
from ucri2.transport_layer_messages.v1_0 import MessageDeliveryStatus

POLLS = 5
log = logging.getLogger("handover")


def setting(name: str) -> str:
    if value := os.environ.get(f"HANDOVER_{name}"):
        return value
    raise SystemExit(f"Set HANDOVER_{name}; see docs/client.md.")


def connect(centre: str) -> Client:
    return Client(
        setting("URL"),
        user=setting(f"{centre}_USER"),
        password=setting(f"{centre}_PASSWORD"),
        oid=setting(f"{centre}_OID"),
        key=json.loads(Path(setting(f"{centre}_KEY")).read_bytes()),
        ca=os.environ.get("HANDOVER_CA"),
    )


def new_transport() -> Incident:
    now = datetime.now(UTC)
    return Incident(
        shared_incident_id=uuid4(),
        sent_by_dispatcher_at=now,
        patient=Patient(name="Jürgensen"),
        pickup_location=Location(address=Address(street="Holstenplatz", city="Kiel")),
        pickup_time=now + timedelta(hours=1),
        destination_location=Location(address=Address(street="Mühlenweg")),
        arrival_time=now + timedelta(hours=2),
    )


def accept_transports(broker: Client, accepted: set[UUID]) -> None:
    """Lübeck's side. A real centre keeps `accepted` in its database."""
    for delivery in broker.receive(wait=10):
        match delivery.message:
            case Incident(shared_incident_id=case):
                if case not in accepted:  # A message can come more than once.
                    accepted.add(case)
                    print("Lübeck accepts the transport.")
                answer = Acknowledgement(
                    shared_incident_id=case,
                    acknowledged_by_dispatcher_at=datetime.now(UTC),
                    status=AcknowledgementStatus.ACCEPTED,
                )
                delivery.reply(answer)
            case None:
                log.error("From %r: %s", delivery.envelope.source, delivery.error)


def await_outcome(broker: Client, case: UUID, sent: UUID | None) -> None:
    """Kiel's side. The delivery status and the answer can come in either order."""
    status = answer = None
    for _ in range(POLLS):
        for delivery in broker.receive(wait=10):
            match message := delivery.message:
                case MessageDeliveryStatus() if message.ref_message_id == sent:
                    status = message.status_code
                case Acknowledgement() if message.shared_incident_id == case:
                    answer = message.status
                case None:
                    log.error("From %r: %s", delivery.envelope.source, delivery.error)
        if status and answer:
            print(f"Kiel has the delivery status {status} and the answer '{answer}'.")
            return
    raise SystemExit("Kiel has no answer, and must telephone.")


def main() -> None:
    with connect("KIEL") as kiel, connect("LUEBECK") as luebeck:
        partner, transport = setting("LUEBECK_OID"), new_transport()
        if partner not in {each.id for each in kiel.participants(supporting=Incident)}:
            raise SystemExit("Lübeck does not take transports.")
        sent = kiel.send(transport, to=partner, ack="ALL", timeout=60)
        print("Kiel asks for a transport.")
        accept_transports(luebeck, set())
        await_outcome(kiel, transport.shared_incident_id, sent.message_id)


if __name__ == "__main__":
    main()
