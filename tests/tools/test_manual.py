"""--help comes from the parser's own tables. The man pages and the completions must agree with it."""

import os
import re
import shutil
import subprocess

import pytest

from support import COMMANDS, ROOT

CHOICES = ["build --alphabet", "build --engine", "build --route", "query --view", "query --engine", "query --input"]
CHOICES += ["query --pairs"]
BASH_COMPLETION = "/usr/share/bash-completion/bash_completion"

BASH = r"""
source "$1"
source "$2"
COMP_LINE=$3 COMP_POINT=${#3}
read -ra COMP_WORDS <<<"$3"
[[ $3 != *' ' ]] || COMP_WORDS+=('')
COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
_msfs msfs
echo "${COMPREPLY[@]}"
"""

# zsh completes only on a terminal. Give it one, and have it log each match that the completion function adds.
ZSH = "zmodload zsh/zpty; zpty shell zsh -di; zpty -r shell >/dev/null"
ZSHRC = r"""
fpath=($ZDOTDIR $fpath)
autoload compinit && compinit -u
compadd() {
    local -a found
    (( ${@[(I)-[OAD]*]} )) || { builtin compadd -O found "$@"; print -l -- $found >> log }
    builtin compadd "$@"
}
zle-line-init() { LBUFFER=$LINE; zle complete-word; BUFFER=exit; zle accept-line }
zle -N zle-line-init
"""


def help_flags(msfs, command):
    lines = re.findall(r"^  (?:(-\w), |    )(--[\w-]+)", msfs(command, "--help"), re.MULTILINE)
    return {flag for line in lines for flag in line if flag}


def accepted_values(msfs, words):
    """What the parser lists when it refuses a value."""
    line = msfs.fails(*words.split(), "?", "operand", status=2)
    return set(re.split(", | or ", re.search(r"takes (.*), not '\?'", line)[1]))


def mount_options(msfs):
    return set(re.findall(r"^  ([a-z_]+)(?:=[A-Z]+)?  ", msfs("mount", "--help"), re.MULTILINE))


def man_section(title):
    pages = "".join(page.read_text() for page in ROOT.glob("docs/man/*.scd"))
    return re.search(rf"^# {title.upper()}\n(.*?)^# ", pages, re.MULTILINE | re.DOTALL)[1]


@pytest.fixture(scope="module", params=["bash", "zsh"])
def complete(request, msfs, tmp_path_factory):
    """What the shell offers at the end of a line."""
    if not shutil.which(request.param) or not os.path.exists(BASH_COMPLETION):
        pytest.skip("needs zsh and bash-completion")
    directory = tmp_path_factory.mktemp(request.param)
    shutil.copy(ROOT / "tools/completion/msfs.zsh", directory / "_msfs")
    (directory / ".zshrc").write_text(ZSHRC)
    (directory / "toy.msx").touch()

    def bash(line):
        words = ["bash", "-c", BASH, "bash", BASH_COMPLETION, ROOT / "tools/completion/msfs.bash", line]
        return {word.rstrip("=") for word in subprocess.check_output(words, cwd=directory, text=True).split()}

    def zsh(line):
        log = directory / "log"
        log.write_text("")
        environment = {**os.environ, "ZDOTDIR": str(directory), "LINE": line, "TERM": "vt100"}
        subprocess.run(["zsh", "-fc", ZSH], cwd=directory, env=environment, check=True, timeout=60)
        return set(log.read_text().split())

    return {"bash": bash, "zsh": zsh}[request.param]


@pytest.mark.parametrize("command", COMMANDS)
def test_the_man_pages_have_the_flags_of_the_help(msfs, command):
    tags = re.findall(r"^(\*-.*)\n\t", man_section(command), re.MULTILINE)
    assert set(re.findall(r"\*(-[\w-]+)\*", " ".join(tags))) == help_flags(msfs, command) - {"-h", "--help"}


@pytest.mark.parametrize("words", CHOICES)
def test_the_man_pages_have_the_values_that_are_accepted(msfs, words):
    command, flag = words.split()
    entry = re.search(rf"^\*{flag}\*.*\n((\t.*\n)+)", man_section(command), re.MULTILINE)[1]
    assert set(re.findall(r"\*([\w./-]+)\*", entry)) == accepted_values(msfs, words)


def test_the_man_pages_have_the_mount_options_of_the_help(msfs):
    listed = set(re.findall(r"^\*(\w+)=?\*.*\n\t", man_section("mount options"), re.MULTILINE))
    assert listed == mount_options(msfs)


def test_commands_and_indexes_are_completed(complete):
    assert {word for word in complete("msfs ") if not word.startswith("-")} == set(COMMANDS)
    assert complete("msfs info t") == {"toy.msx"}


@pytest.mark.parametrize("command", COMMANDS)
def test_the_flags_of_the_help_are_completed(msfs, complete, command):
    assert complete(f"msfs {command} --") == {flag for flag in help_flags(msfs, command) if flag.startswith("--")}


@pytest.mark.parametrize("words", CHOICES)
def test_the_values_that_are_accepted_are_completed(msfs, complete, words):
    assert complete(f"msfs {words} ") == accepted_values(msfs, words)


def test_the_mount_options_of_the_help_are_completed(msfs, complete):
    assert complete("msfs mount -o ") == mount_options(msfs)
