import threading
from concurrent.futures import ThreadPoolExecutor

from planning.services.memory import keep_last_few


def test_one_thread_reads_for_all_and_holds_up_no_other_key():
    reads, begun, may_end = [], threading.Event(), threading.Event()

    @keep_last_few
    def read(key):
        reads.append(key)
        if key == "slow":
            begun.set()
            assert may_end.wait(30)
        return object()

    with ThreadPoolExecutor(4) as pool:
        slow = pool.map(read, ["slow"] * 4)
        begun.wait()
        read("quick")
        may_end.set()
        assert len(set(slow)) == 1
    assert reads == ["slow", "quick"]
