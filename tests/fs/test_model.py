"""Seeded random operations from several processes, each checked against a plain model, errno and all.

Teams run at once on one mount, each with names of its own. Within a team, the processes take turns on the same files,
so the model knows every answer, while the daemon sees the teams' requests in any order.
"""

import errno
import multiprocessing
import os
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from mounts import MALFORMED, expected

SEED = int(os.environ.get("MSFS_SEED", 1))
TEAMS, PROCESSES, STEPS = 4, 3, int(os.environ.get("MSFS_STEPS", 1500))
MAX_QUERY = 120


def put(path, flags, content):
    descriptor = os.open(path, os.O_WRONLY | flags, 0o666)
    try:
        return os.write(descriptor, content)
    finally:
        os.close(descriptor)


def get(path):
    with open(path, "rb") as file:
        return file.read()


def size_and_mode(path):
    status = os.stat(path)
    return status.st_size, status.st_mode & 0o777


def verdict(folder):
    while (word := get(f"{folder}/status").split()[0]) == b"running":
        pass
    return word


def names(folder, prefix):
    return sorted(name for name in os.listdir(folder) if name.startswith(prefix))


def serve(pipe, folder):
    os.chdir(folder)
    os.umask(0o022)
    while call := pipe.recv():
        try:
            pipe.send(call[0](*call[1:]))
        except OSError as error:
            pipe.send(errno.errorcode[error.errno])


@dataclass
class Query:
    content: bytes = b""
    mode: int = 0o644
    too_large: bool = False

    def write(self, offset, data):
        if offset + len(data) > MAX_QUERY:
            self.too_large = True
            return "EFBIG"
        self.content = self.content[:offset].ljust(offset, b"\0") + data + self.content[offset + len(data) :]
        return len(data)

    def truncate(self, size):
        if size > MAX_QUERY:
            return "EFBIG"
        self.too_large &= 0 < size >= len(self.content)
        self.content = self.content[:size].ljust(size, b"\0")
        return None

    def view(self):
        """The bytes of ms, an error's name, or None where the model does not know how the content is parsed."""
        if self.too_large or self.content == MALFORMED:
            return "EFBIG" if self.too_large else "EBADMSG"
        return None if self.content.strip(b"ACGT\n") else expected(self.content.decode()).encode()


@dataclass
class Process:
    pipe: object
    last: Query = field(default_factory=lambda: Query(mode=0o600))
    files: dict = field(default_factory=dict)
    views: dict = field(default_factory=dict)


class Team:
    def __init__(self, number, pipes):
        self.random = random.Random(f"{SEED} {number}")
        self.prefix = f"team{number}-"
        self.processes = [Process(pipe) for pipe in pipes]
        self.queries = {}
        self.outcomes = set()

    def run(self):
        for self.process in self.processes:
            self.check(0, put, "query", os.O_TRUNC, b"")
        steps = [getattr(self, name) for name in dir(self) if name.startswith("step_")]
        for self.step in range(STEPS):
            self.process = self.random.choice(self.processes)
            self.random.choice(steps)()
        return self.outcomes

    def call(self, *call):
        self.process.pipe.send(call)
        return self.process.pipe.recv()

    def check(self, wanted, *call):
        assert self.call(*call) == wanted, f"seed {SEED}, {self.prefix} step {getattr(self, 'step', 0)}: {call}"
        self.outcomes.add(wanted if isinstance(wanted, str) else "fine")

    def name(self):
        return self.prefix + self.random.choice("abcd")

    def data(self):
        return bytes(self.random.choices(b"ACGTACGTACGT\n", k=self.random.choice([1, 5, 20, 50])))

    def held(self, table):
        return self.random.choice(list(table.items())) if table else (None, None)

    def result(self):
        """A directory of views, and its query or None."""
        name = self.name()
        folder, query = self.random.choice([("last", self.process.last), (f"results/{name}", self.queries.get(name))])
        return folder + self.random.choice(["", "", "/min-length=3", "/engine=grid"]), query

    def step_ask(self):
        append = self.random.random() < 0.6
        data = MALFORMED if not append and self.random.random() < 0.1 else self.data()
        last = self.process.last
        self.process.last = query = Query(last.content, 0o600, last.too_large) if append else Query(mode=0o600)
        wanted = "EFBIG" if query.too_large else query.write(len(query.content), data)
        self.check(wanted, put, "query", os.O_APPEND if append else os.O_TRUNC, data)

    def step_put(self):
        name = self.name()
        flags = self.random.choice([0, os.O_CREAT, os.O_CREAT, os.O_CREAT | os.O_EXCL])
        flags |= self.random.choice([0, os.O_TRUNC, os.O_TRUNC, os.O_APPEND])
        data = MALFORMED if self.random.random() < 0.05 else self.data()
        if name in self.queries and flags & os.O_EXCL:
            wanted = "EEXIST"
        elif name in self.queries or flags & os.O_CREAT:
            query = self.queries.setdefault(name, Query())
            if flags & os.O_TRUNC:
                query.truncate(0)
            wanted = query.write(len(query.content) if flags & os.O_APPEND else 0, data)
        else:
            wanted = "ENOENT"
        self.check(wanted, put, f"queries/{name}", flags, data)

    def step_get(self):
        name = self.name()
        query = self.queries.get(name)
        self.check(query.content if query else "ENOENT", get, f"queries/{name}")
        self.check((len(query.content), query.mode) if query else "ENOENT", size_and_mode, f"queries/{name}")

    def step_open(self):
        name = self.name()
        if name in self.queries:
            self.process.files[self.call(os.open, f"queries/{name}", os.O_RDWR)] = self.queries[name]

    def step_use_file(self):
        descriptor, query = self.held(self.process.files)
        if query:
            offset, data = self.random.randint(0, len(query.content)), self.data()
            self.check(query.write(offset, data), os.pwrite, descriptor, data, offset)
            self.check(query.content[offset // 2 :], os.pread, descriptor, 1000, offset // 2)

    def step_close_file(self):
        descriptor, query = self.held(self.process.files)
        if query:
            self.check(query.content, os.pread, descriptor, 1000, 0)
            self.check(None, os.close, descriptor)
            del self.process.files[descriptor]

    def step_truncate(self):
        name, size = self.name(), self.random.choice([0, 3, 10, 30, MAX_QUERY + 1])
        query = self.queries.get(name)
        self.check(query.truncate(size) if query else "ENOENT", os.truncate, f"queries/{name}", size)

    def step_chmod(self):
        name, mode = self.name(), self.random.choice([0o600, 0o640, 0o666])
        self.check(None if name in self.queries else "ENOENT", os.chmod, f"queries/{name}", mode)
        self.queries.get(name, Query()).mode = mode

    def step_rename_or_unlink(self):
        name, new = self.name(), self.name()
        query = self.queries.pop(name, None)
        if self.random.random() < 0.3:
            return self.check(None if query else "ENOENT", os.unlink, f"queries/{name}")
        self.check(None if query else "ENOENT", os.rename, f"queries/{name}", f"queries/{new}")
        self.queries.update({new: query} if query else {})

    def step_list(self):
        self.check(sorted(self.queries), names, self.random.choice(["queries", "results"]), self.prefix)

    def step_read_view(self):
        folder, query = self.result()
        wanted = query.view() if query else "ENOENT"
        if wanted is not None:
            self.check(wanted, get, f"{folder}/ms")

    def step_stat_view(self):
        folder, query = self.result()
        if not query:
            self.check("ENOENT", size_and_mode, f"{folder}/ms")
        elif (view := query.view()) is not None:
            self.check((len(view) if isinstance(view, bytes) else 0, query.mode & 0o444), size_and_mode, f"{folder}/ms")
            assert self.call(verdict, folder) == (b"ok" if isinstance(view, bytes) else b"error")

    def step_hold_view(self):
        folder, query = self.result()
        if query and isinstance(query.view(), bytes):
            self.process.views[self.call(os.open, f"{folder}/ms", os.O_RDONLY)] = query.view()

    def step_finish_view(self):
        descriptor, view = self.held(self.process.views)
        if view is not None and (self.random.random() < 0.5 or len(self.process.views) > 3):
            self.check(view, os.read, descriptor, 10000)
            self.check(None, os.close, descriptor)
            del self.process.views[descriptor]

    def step_misuse(self):
        folder, query = self.result()
        self.check("EACCES" if query else "ENOENT", put, f"{folder}/status", 0, b"A")
        self.check("ENOENT", get, f"{folder}/min-length=0/ms")
        self.check("EACCES", get, "query")
        name = self.name()
        self.check("EEXIST" if name in self.queries else "EPERM", os.mkdir, f"queries/{name}")


def test_random_operations_agree_with_the_model(start):
    mount = start(f"max_query={MAX_QUERY}")
    context = multiprocessing.get_context("fork")
    pipes = [context.Pipe() for _ in range(TEAMS * PROCESSES)]
    servers = [context.Process(target=serve, args=(theirs, mount / "dna"), daemon=True) for _, theirs in pipes]
    for server in servers:
        server.start()
    teams = [Team(number, [ours for ours, _ in pipes[number::TEAMS]]) for number in range(TEAMS)]
    try:
        with ThreadPoolExecutor(TEAMS) as pool:
            outcomes = set().union(*pool.map(Team.run, teams))
    finally:
        for (ours, _), server in zip(pipes, servers):
            ours.send(None)
            server.join()
    assert outcomes == {"fine", "EACCES", "EBADMSG", "EEXIST", "EFBIG", "ENOENT", "EPERM"}
