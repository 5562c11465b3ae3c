"""The ids of replies and of cancelled messages, and pauses that a date asks for."""

import asyncio
import time
from dataclasses import replace
from datetime import timedelta
from email.utils import formatdate

import pytest

from tests.support.stand_in import KIEL, LUEBECK, PASSWORD


def test_a_redelivery_repeats_the_ids_of_its_replies(
    transport, broker, arrives, incident
):
    def reply_ids(*replies):
        with transport.Client(
            broker.url, user="a", password=PASSWORD, oid=LUEBECK, key=None
        ) as client:
            delivery = next(client.receive())  # It is not committed.
            return [delivery.reply(each).message_id for each in replies]

    arrives()
    later = replace(incident, pickup_time=incident.pickup_time + timedelta(minutes=1))
    other = replace(incident, internal_id="other")
    first, second, third, again = reply_ids(incident, other, later, incident)
    assert len({first, second, third}) == 3 and again == first
    assert reply_ids(other, later) == [second, first]
    broker.queues[LUEBECK].clear()
    arrives()
    assert reply_ids(incident) != [first]


def test_a_cancelled_send_leaves_its_id(transport, broker, incident, caplog):
    broker.faults["/messaging/send"].append((503, b"", {"Retry-After": "20"}))

    async def cancelled():
        account = {"user": "a", "password": PASSWORD, "oid": KIEL, "key": None}
        async with transport.AsyncClient(broker.url, **account) as client:
            task = asyncio.create_task(client.send(incident, to=LUEBECK))
            while not broker.bodies("/messaging/send"):
                await asyncio.sleep(0.01)
            task.cancel()
            with pytest.raises(asyncio.CancelledError) as caught:
                await task
            return caught.value.message_id

    id_ = asyncio.run(cancelled())
    assert [body["messageId"] for body in broker.bodies("/messaging/send")] == [id_]
    assert id_ in caplog.text


@pytest.mark.parametrize(("ahead", "expected"), [(20, 20), (-20, 0), (9999, 30)])
def test_retry_after_may_be_a_date(connect, broker, pauses, ahead, expected):
    date = formatdate(time.time() + ahead, usegmt=True)
    broker.faults["/info"].append((503, b"", {"Retry-After": date}))
    connect(KIEL, backoff=0.001).info()
    assert pauses == [pytest.approx(expected, abs=5)]
