"""A bucket that is busy, elsewhere or contended, on a moto server on loopback."""

import io
import itertools
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import tflex
from tests.support.quick_jobs import quick_job
from tests.support.running import file_of, folder_at, rows_of
from tests.support.s3_server import Server, bucket_named, s3_error
from tflex.jobs import exchange
from tflex.jobs.exchange import Incoming, SharedFolder, invite
from tflex.storage.manifest import Manifest
from tflex.storage.s3 import bucket as objects
from tflex.storage.s3 import client, lease
from tflex.storage.stores import store_at

JOB = "s3://calls/job"
SLOW_DOWN = s3_error(503, "SlowDown")


@pytest.fixture
def server():
    return Server()


@pytest.fixture(autouse=True)
def bucket(server):
    with bucket_named("calls", server=server) as made:
        yield made


@pytest.fixture
def clock(monkeypatch):
    """For the pauses between requests, which then take no time."""
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    for module in (client, exchange):
        monkeypatch.setattr(module, "time", clock, raising=False)
    return clock


@pytest.fixture
def start(write):
    corpus, grammar = write("c.txt", "a a\nb\na"), write("g.cfg", "S -> S S | 'a'")
    return lambda out=JOB: quick_job(corpus, out, grammar, shard_size=2)


@pytest.fixture
def other_machines(monkeypatch):
    """Each note seems to come from one, and a lease lasts two seconds."""
    hosts = itertools.count()
    monkeypatch.setattr(lease.socket, "gethostname", lambda: f"machine-{next(hosts)}")
    monkeypatch.setattr(lease, "LEASE_SECONDS", 2.0)


def test_a_job_sits_out_a_minute_and_a_half_of_slow_down(server, clock, start, tmp_path):
    def busy_from_the_first_commit(request, answer):
        is_busy = ("/words/" in request.path or clock.now) and clock.now < 90
        return SLOW_DOWN if is_busy else answer()

    server.fault = busy_from_the_first_commit
    assert rows_of(start()) == rows_of(start(tmp_path / "on-disk"))
    assert clock.now >= 90


def test_an_outage_that_lasts_is_sat_out_once_and_a_refusal_not_at_all(server, clock):
    store, server.fault = store_at(JOB), lambda *_: SLOW_DOWN
    for _ in range(3):
        with pytest.raises(OSError, match="SlowDown"):
            store.write("a", b"")
    assert 120 <= clock.now < 130
    before, server.fault = clock.now, lambda *_: s3_error(403, "AccessDenied")
    with pytest.raises(OSError, match="AccessDenied"):
        store.read("a")
    assert clock.now == before


def test_an_answer_that_breaks_off_is_asked_for_again(server, bucket, clock):
    bucket.put_object(Key="job/a", Body=b"all of it")

    def once_cut_short(request, answer):
        server.fault, response = None, answer()
        response.response = [b"all"]
        return response

    server.fault = once_cut_short
    assert store_at(JOB).read("a") == b"all of it"
    assert clock.now > 0


def test_an_actor_comes_back_to_the_bucket(server, clock, start):
    start()
    shared = SharedFolder(invite(folder_at(JOB)))
    server.fault = lambda *_: s3_error(403, "ExpiredToken")
    assert (shared.write(b"rows"), shared.is_reachable) == (b"rows", False)
    server.fault = None
    shared.reconnect_if_due()
    assert list(shared.read([2])) == []
    clock.sleep(10)
    shared.reconnect_if_due()
    assert [utterance.text for utterance in shared.read([2])] == ["b"]
    assert isinstance(shared.write(b"rows"), Incoming)


@pytest.mark.parametrize("given", [None, "us-west-2"])
def test_a_bucket_is_followed_to_its_region(server, start, monkeypatch, tmp_path, given):
    def in_ireland(request, answer):
        if "/eu-west-1/s3/" in request.headers["Authorization"]:
            return answer()
        return s3_error(301, "PermanentRedirect", x_amz_bucket_region="eu-west-1")

    server.fault = in_ireland
    monkeypatch.delenv("AWS_DEFAULT_REGION")
    monkeypatch.setenv("AWS_CONFIG_FILE", str(tmp_path / "none"))
    out = f"{JOB}?region={given}" if given else JOB
    assert start(out).sql("select count(*) from utterances").fetchall() == [(3,)]


def test_credentials_come_from_the_home_folder_or_are_done_without(server, write, monkeypatch):
    signatures = []
    server.fault = lambda ask, answer: (
        signatures.append(ask.headers.get("Authorization")) or answer()
    )
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"):
        monkeypatch.delenv(name)
    file = write(".aws/credentials", "[default]\naws_access_key_id=mine\naws_secret_access_key=x")
    monkeypatch.setenv("HOME", str(file.parents[1]))
    store_at(JOB).sizes()
    file.unlink()
    store_at(JOB).sizes()
    assert ("Credential=mine/" in signatures[0], signatures[1:]) == (True, [None])


def test_a_manifest_that_is_replaced_while_it_is_read_comes_whole(server, bucket, start):
    manifest = folder_at(start().path).manifest()
    versions = itertools.cycle([manifest.to_bytes(), Manifest(manifest.shard_ends).to_bytes()])

    def replacing_after_each_look(request, answer):
        response = answer()
        if request.method != "PUT" and "manifest" in request.path:
            bucket.put_object(Key=request.path.removeprefix("/calls/"), Body=next(versions))
        return response

    server.fault = replacing_after_each_look
    assert [len(folder_at(JOB).manifest().commits) for _ in range(4)] == [2, 2, 0, 2]


def test_a_corpus_that_is_replaced_while_it_is_read_stops_the_run(
    server, bucket, write, monkeypatch
):
    monkeypatch.setattr(objects, "_READ_BYTES", 1 << 20)
    bucket.put_object(Key="c.txt", Body=b"a a\n" * 600_000)

    def replacing_after_a_read(request, answer):
        response = answer()
        if request.method == "GET" and "c.txt" in request.path:
            bucket.put_object(Key="c.txt", Body=b"b b\n" * 600_000)
        return response

    server.fault = replacing_after_a_read
    with pytest.raises(tflex.CorpusError, match=r"c\.txt: .* replaced while it was being read"):
        quick_job("s3://calls/c.txt", JOB, write("g.cfg", "S -> 'a'"))


def test_a_flipped_bit_in_a_bucket_is_named(bucket, start, call):
    start()
    stored = bucket.Object("job/" + (name := file_of(JOB, "words", 2)))
    data = stored.get()["Body"].read()
    stored.put(Body=data[:60] + bytes([data[60] ^ 1]) + data[61:])
    assert f"{name} is missing or damaged" in call("sql", JOB, "from words").stderr


@pytest.mark.parametrize("fails", [False, True])
def test_a_large_file_is_stored_whole_or_not_at_all(bucket, monkeypatch, fails):
    class Source(io.BytesIO):
        def read(self, size):
            if fails and self.tell() > size:
                raise OSError(5, "Input/output error")
            return super().read(size)

    monkeypatch.setattr(objects, "_PART_BYTES", 5 << 20)
    store, data = store_at(JOB), bytes(range(256)) * 45_000
    store.write("corpus.parquet", b"earlier")
    if fails:
        with pytest.raises(OSError, match="Input/output"):
            store.copy(Source(data), "corpus.parquet")
    else:
        store.copy(Source(data), "corpus.parquet")
    with store.open("corpus.parquet") as file:
        assert file.read() == (b"earlier" if fails else data)
    assert not list(bucket.multipart_uploads.all())


def test_a_listing_goes_on_past_its_first_page(server, bucket):
    def in_pages_of_two(request, answer):
        request.environ["QUERY_STRING"] += "&max-keys=2"
        return answer()

    for name in "abcde":
        bucket.put_object(Key=f"job/{name}", Body=b"1")
    server.fault = in_pages_of_two
    assert store_at(JOB).sizes() == dict.fromkeys("abcde", 1)


@pytest.mark.parametrize("left", [None, b"{}"])
def test_of_two_drivers_that_both_found_the_job_free_one_gets_it(server, bucket, left):
    if left:
        bucket.put_object(Key="job/driver.lock", Body=left)
    both_write, first_is_in = threading.Barrier(2), threading.Event()

    def delaying_one_write(request, answer):
        if request.method == "PUT" and not first_is_in.is_set() and both_write.wait(60):
            first_is_in.wait(60)
        return answer()

    def acquire(lock):
        has_it = lock.acquire()
        first_is_in.set()
        return has_it

    server.fault, locks = delaying_one_write, [store_at(JOB).lock for _ in range(2)]
    with ThreadPoolExecutor(2) as threads:
        outcomes = list(threads.map(acquire, locks))
    assert sorted(outcomes) == [False, True]
    locks[outcomes.index(True)].release()


@pytest.mark.parametrize("hours", [-1, 1])
def test_a_lease_blocks_while_it_is_renewed_whatever_its_holders_clock(
    bucket, other_machines, monkeypatch, hours
):
    monkeypatch.setattr(lease, "LEASE_SECONDS", 60.0)
    note, ours, done = bucket.Object("job/driver.lock"), store_at(JOB).lock, threading.Event()

    def renew():
        theirs = {"token": "theirs", "time": time.time() + 3600 * hours, "host": "far"}
        note.put(Body=json.dumps(theirs).encode())

    def keep_renewing():
        while not done.wait(0.2):
            renew()

    renew()
    assert ours.is_held()
    with ThreadPoolExecutor(1) as thread:
        thread.submit(keep_renewing)
        has_it = ours.acquire()
        done.set()
    assert not has_it
    monkeypatch.setattr(lease, "LEASE_SECONDS", 0.5)
    time.sleep(2.5)
    assert not ours.is_held()
    assert ours.acquire()
    ours.release()


def test_a_dead_machines_lease_passes_on_and_its_driver_writes_nothing(start, other_machines):
    start()
    frozen, successor = folder_at(JOB), store_at(JOB).lock
    assert frozen.store.lock.acquire()
    frozen.store.lock._released.set()  # which ends its renewals
    assert successor.acquire()
    for work in (frozen.store_manifest, frozen.tidy):
        with pytest.raises(tflex.JobError, match="has taken over"):
            work(Manifest())
    frozen.store.lock.release()
    assert not successor.is_lost
    successor.release()
    assert tflex.Job.open(JOB).status().state == "done"


def test_a_write_that_was_held_up_does_not_land_after_a_takeover(server, bucket, start, clock):
    folder = folder_at(start().path)
    assert folder.store.lock.acquire()

    def taken_over_meanwhile(request, answer):
        if "manifest" not in request.path:
            return answer()
        server.fault = None
        bucket.put_object(Key="job/driver.lock", Body=b'{"token": "of its successor"}')
        folder.store.lock._renewed_at -= lease.LEASE_SECONDS
        return SLOW_DOWN

    server.fault = taken_over_meanwhile
    with pytest.raises(tflex.JobError, match="has taken over"):
        folder.store_manifest(Manifest())
    folder.store.lock.release()
    assert len(folder.manifest().commits) == 2


def test_a_lease_is_ours_if_only_the_answer_was_lost(server, clock):
    def losing_an_answer(request, answer):
        response = answer()
        if request.method == "PUT":
            server.fault, response = None, s3_error(500, "InternalError")
        return response

    server.fault, lock = losing_an_answer, store_at(JOB).lock
    assert lock.acquire()
    lock.release()
    assert not lock.is_held()
