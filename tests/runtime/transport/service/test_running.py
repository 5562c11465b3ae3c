"""A service outlasts slow handlers, outages and being killed."""

import os
import shutil
import signal
import sys
import threading
import time
from collections import defaultdict
from random import Random
from uuid import NAMESPACE_OID, uuid5

import pytest

from tests.support.data import FIRST_SEED
from tests.support.stand_in import KIEL, LUEBECK


def wait_until(holds):
    """The limit only keeps a failing test from hanging."""
    for _ in range(3000):
        if holds():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


def test_it_polls_and_sends_while_a_handler_is_slow_and_after_an_outage(world):
    service, may_finish = world.service(), threading.Event()

    @service.on(world.new.Incident)
    def take(incident, delivery):
        may_finish.wait()
        return world.accept(incident, delivery)

    world.broker.fail("receive", times=2)
    world.broker.fail("commit", after=True)
    thread = threading.Thread(target=service.run)
    thread.start()
    try:
        for name in "ab":
            world.arrives(name)
            wait_until(lambda: not world.broker.queue(LUEBECK))
        id_ = service.send(world.incident(), to=KIEL)
        list(world.kiel.receive())
        wait_until(lambda: service.status(id_) == "delivered")
        with pytest.raises(RuntimeError, match="running already"):
            service.step()
        assert world.taken == []
        may_finish.set()
        wait_until(lambda: len(world.broker.queue(KIEL)) == 2)
    finally:
        may_finish.set()
        service.stop()
        thread.join()
    assert world.taken == ["a", "b"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_run_even_within_a_handler(world, number):
    service, has_returned, before = (
        world.service(),
        threading.Event(),
        signal.getsignal(number),
    )

    @service.on(world.new.Incident)
    def take(incident, delivery):
        os.kill(os.getpid(), number)
        has_returned.wait()

    world.arrives()
    service.run()
    has_returned.set()
    assert signal.getsignal(number) == before


def test_an_exit_within_a_handler_ends_the_run(world):
    service = world.service()
    service.on(world.new.Incident)(lambda *_: sys.exit(3))
    world.arrives()
    with pytest.raises(SystemExit):
        service.run()


class Killed(BaseException):
    pass


class Mortal:
    """Lübeck's service, which dies at its n-th request, SQL statement or handler.

    Its next life starts from a copy of the files as they were at that moment, so
    nothing that Python does while the exception unwinds can help.
    """

    def __init__(self, world, folder):
        self.world, self.folder, self.lives, self.steps_left = world, folder, 0, 0
        perform = world.luebeck._perform

        def counted(request):
            self.count()
            outcome = perform(request)
            self.count()
            return outcome

        world.luebeck._perform = counted
        self.start()

    def start(self):
        self.is_dead = False
        self.service = self.world.service(name=self.folder / str(self.lives) / "s.db")
        self.service.on(self.world.new.Incident)(self.take)
        self.service._store._db.set_trace_callback(
            lambda _: self.count(can_raise=False)
        )

    def take(self, incident, delivery):
        self.count()
        answer = self.world.accept(incident, delivery)
        self.count()
        return answer

    def count(self, can_raise=True):
        self.steps_left -= 1
        if self.steps_left == 0:
            self.is_dead = True
            shutil.copytree(
                self.folder / str(self.lives), self.folder / str(self.lives + 1)
            )
        if self.is_dead and can_raise:
            raise Killed

    def step(self):
        try:
            self.service.step()
            self.count()
        except Killed:
            self.service.close()
            self.lives += 1
            self.start()


def play(world, clock, folder, seed, kills):
    """Return whether the service was killed."""
    random, names = Random(seed), [f"{folder.name}-{n}" for n in range(2)]
    (folder / "0").mkdir(parents=True)
    mortal, replies, sent = Mortal(world, folder), defaultdict(set), {}
    mortal.steps_left = next(kills)
    for round_ in range(30):
        is_calm = round_ >= 3
        for name in [] if is_calm else names[: round_ + 1][-random.randint(1, 2) :]:
            incident = world.incident(
                name, sharedIncidentId=str(uuid5(NAMESPACE_OID, name))
            )
            sent[name] = world.kiel.send(
                incident, to=LUEBECK, message_id=sent.get(name)
            ).message_id
        world.broker.is_down = not is_calm and random.random() < 0.2
        if not is_calm:
            operation = random.choice(["send", "receive", "commit", "registry"])
            world.broker.fail(operation, after=random.random() < 0.6)
        lives = mortal.lives
        mortal.step()
        if mortal.lives > lives:
            mortal.steps_left = next(kills, 0)
        world.broker.is_down = False
        world.broker._failures.clear()
        for delivery in world.kiel.receive(wait=0, max_messages=100):
            replies[delivery.message.shared_incident_id].add(
                delivery.envelope.message_id
            )
        clock.ahead += 10
        pending = mortal.service._store.rows("text IS NOT NULL")
        if is_calm and not (pending or world.broker.queue(LUEBECK)):
            break
    assert not pending, (seed, folder.name)
    assert [len(ids) for ids in replies.values()] == [1] * 2, (seed, folder.name)
    # A handler runs again only if the service was killed before its result was stored.
    assert 2 <= sum(name in names for name in world.taken) <= 2 + mortal.lives
    del world.luebeck._perform
    mortal.service.close()
    return mortal.lives > 0


@pytest.mark.slow
def test_killed_at_every_step(world, clock, tmp_path):
    step = 1
    while play(world, clock, tmp_path / str(step), FIRST_SEED, iter([step])):
        step += 1
    assert step > 50


@pytest.mark.slow
def test_killed_again_and_again(world, clock, tmp_path):
    for seed in range(FIRST_SEED, FIRST_SEED + 10):
        kills = Random(seed).choices(range(1, 40), k=4)
        assert play(world, clock, tmp_path / str(seed), seed, iter(kills))


def test_a_slow_reminder_delays_neither_the_work_nor_the_stop(world):
    with world.service() as service:
        world.arrives("no handler")
        service.step()
    service, is_ringing, may_finish = (
        world.accepting(),
        threading.Event(),
        threading.Event(),
    )
    service.on_held(lambda _: (is_ringing.set(), may_finish.wait()))
    world.arrives("a")
    thread = threading.Thread(target=service.run)
    thread.start()
    try:
        wait_until(lambda: is_ringing.is_set() and world.taken)
        service.stop()
        wait_until(lambda: not thread.is_alive())
    finally:
        may_finish.set()
        service.stop()
        thread.join()
    assert world.taken == ["a"]
