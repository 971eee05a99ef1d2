"""`query`, `result` and `last`: each caller gets its own."""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from mounts import errno_of, eventually, expected, random_dna, shell


@pytest.mark.parametrize("program", ["bash", "dash", "busybox sh"])
def test_echo_and_cat(mount, program):
    script = """
        echo ccabb > query; cat result; busybox cat result
        { printf cc; printf 'abb\\n'; echo b; } > query; busybox cat result | cat
        echo ab | cat > query; read -r line < result; echo "$line"
        echo c >> query; (echo x >> query); cat last/ms
        : > query; cat result; [ -e result ] && [ ! -s result ]
    """
    answers = ["2 1 3 2 1"] * 3 + ["1", "2 1", "2 1", "1", "0"]
    assert shell(script, program=program, cwd=mount / "abc").splitlines() == answers


def test_links_dangle_until_there_is_a_query(dna):
    for name in "result", "last":
        assert (dna / name).lstat().st_size == len(os.readlink(dna / name))
        assert errno_of((dna / name).stat) == "ENOENT"
    assert shell("echo ACGT >> query; cat result", cwd=dna) == expected("ACGT")
    assert (dna / "result").resolve() == (dna / "last").resolve() / "ms"


def test_16_parallel_shells_never_read_each_others_answers(dna, tmp_path):
    script = 'while read -r pattern; do echo "$pattern" > query; cat result; done < "$1"'
    inputs = ["".join(random_dna(1000 * job + i, 10 + job) + "\n" for i in range(200)) for job in range(16)]
    for job, patterns in enumerate(inputs):
        (tmp_path / f"{job}.txt").write_text(patterns)
    with ThreadPoolExecutor(16) as pool:
        outputs = pool.map(lambda job: shell(script, tmp_path / f"{job}.txt", program="dash", cwd=dna), range(16))
        assert list(outputs) == [expected(patterns) for patterns in inputs]


def test_xargs_jobs_that_write_through_a_child(dna):
    patterns = [random_dna(i, 20 + i) for i in range(40)]
    script = """xargs -P 8 -n 1 sh -c 'echo $0 | cat > query; echo $0 $(cat result)' """
    lines = shell(script, cwd=dna, input="\n".join(patterns)).splitlines(keepends=True)
    assert sorted(lines) == sorted(f"{pattern} {expected(pattern)}" for pattern in patterns)


def test_python_threads_each_get_their_own(dna):
    def ask(pattern):
        (dna / "query").write_text(pattern)
        return (dna / "result").read_text()

    patterns = [random_dna(i, 25) for i in range(400)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(ask, patterns)) == [expected(pattern) for pattern in patterns]


def test_a_running_childs_query_counts_only_if_there_is_no_other(dna):
    script = ["sh", "-c", "while read -r pattern; do echo $pattern > query; echo; done"]
    with subprocess.Popen(script, cwd=dna, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as child:

        def ask_child(pattern):
            child.stdin.write(pattern + b"\n")
            child.stdout.readline()

        ask_child(b"AC")
        assert shell("cat result", cwd=dna) == expected("AC")
        (dna / "query").write_text("ACG")
        ask_child(b"ACGT")
        assert (dna / "result").read_text() == expected("ACG")
        child.stdin.close()
        # Now it is a zombie, which has ended all the same.
        os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOWAIT)
        assert (dna / "result").read_text() == expected("ACGT")


def test_each_index_has_its_own_last_query(mount):
    script = "echo ACGT > dna/query; echo ccabb > abc/query; cat dna/result abc/result"
    assert shell(script, cwd=mount.path) == expected("ACGT") + "2 1 3 2 1\n"


def test_a_command_name_cannot_confuse_the_line_of_descent(dna):
    script = "printf 'a) Z 1 (b' > /proc/self/comm; echo ACGT > query; cat result"
    (dna / "query").write_text("A")
    assert shell(script, cwd=dna) == expected("ACGT")


def test_a_query_that_is_still_open_is_read_as_it_stands(dna):
    script = "exec 3> query; echo AC >&3; cat result; exec 4< result; echo GGT >&3; cat result; cat <&4"
    assert shell(script, cwd=dna) == expected("AC  AC GGT  AC")


def test_appends_branch_from_a_query_and_leave_it_alone(dna):
    script = """
        echo AC > query; first=$(readlink -f last)
        exec 3>> query; echo GG >&3; second=$(readlink -f last)
        echo TTT >> query; echo CCCC >&3
        cat result "$second/ms" "$first/ms"
    """
    assert shell(script, cwd=dna) == expected("AC GG TTT  AC GG CCCC  AC")


def test_query_is_a_stream_that_takes_holes_and_truncation(mount, tmp_path):
    abc = mount / "abc"
    with open(tmp_path / "sparse", "wb") as sparse:
        sparse.write(b"aab")
        sparse.truncate(20000)
    shell('cp -p --sparse=always "$1" query', tmp_path / "sparse", cwd=abc)
    assert (abc / "last/input=raw/ms").read_text().split() == ["3", "2", "1"] + ["0"] * 19997
    assert errno_of(open, abc / "query") == "EACCES"
    with open(abc / "query", "wb", buffering=0) as query:
        query.write(b"ccabb")
        query.truncate(2)
        assert (abc / "result").read_text() == "2 1\n"
        assert errno_of(os.pwrite, query.fileno(), b"a", 0) == "ESPIPE"
    assert errno_of((abc / "result").read_text) == "ESPIPE"


def test_old_queries_are_swept_but_not_one_that_a_caller_can_reach(dna):
    script = "echo ACGT > query; echo; read -r _; cat result"
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["sh", "-c", script], cwd=dna, **options) as idle:
        idle.stdout.readline()
        saved = []
        for _ in range(2100):
            (dna / "query").write_text("AC")
            saved.append((dna / "last").resolve())
        eventually(lambda: not saved[0].exists())
        assert (saved[-1000] / "ms").read_text() == expected("AC")
        assert idle.communicate("\n")[0] == expected("ACGT")
