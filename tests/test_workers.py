import math
import queue
import time

from streamsep.errors import StreamsepError
from streamsep.workers import Alarm, Worker

PATIENCE_S, NEVER_S = 40, 1000


def test_a_step_chooses_its_wait_and_a_wake_cuts_that_short():
    steps, waits = queue.SimpleQueue(), iter([0.001, 0.001, None, None])

    def step():
        steps.put(wait := next(waits))
        return wait

    worker = Worker("test", step, NEVER_S, steps.put)
    worker.wake()
    assert [steps.get(timeout=PATIENCE_S) for _ in range(3)] == [0.001, 0.001, None]
    assert worker.stop(PATIENCE_S)
    assert steps.empty()


def test_an_alarm_that_has_rung_cuts_one_sleep_short():
    alarm = Alarm()
    alarm.ring()
    alarm.ring()
    alarm.sleep(math.inf)
    began = time.monotonic()
    alarm.sleep(0.05)
    assert time.monotonic() - began > 0.04


def test_a_failure_is_reported_once_and_the_steps_go_on():
    reports, troubles = queue.SimpleQueue(), [StreamsepError("same")] * 3 + [KeyError("other")]

    def step():
        if troubles:
            raise troubles.pop(0)

    worker = Worker("test", step, 0, reports.put)
    heard = [reports.get(timeout=PATIENCE_S) for _ in range(2)]
    assert worker.stop(PATIENCE_S)
    assert heard == ["same", "test: KeyError: 'other'"]
