"""Turns the workflow's configuration into shards and chunks. Nothing here reads a sequence."""

import difflib
import glob
import hashlib
import json
import os
import re
import shlex
from collections.abc import Mapping
from pathlib import Path

DEFAULTS: dict[str, object] = {
    "index": "index.msx",
    "texts": [],
    "files_per_shard": 50,
    "build_options": "",
    "queries": [],
    "views": ["ms"],
    "chunk_mb": 4000,
    "samples": [],
    "filter_options": "",
    "pair_files": True,
}
QUERY_BUFFERS_MB = 2000
# In an index that the workflow has made: the names of the shards that it put there.
MANIFEST = ".workflow"
VIEW = re.compile(
    r"(((min-length|max-hits|max-count)=[1-9][0-9]*|(engine|by)=[a-z]+)/)*"
    r"(ms|ms\.u32|positions|mems\.bed|mems\.paf|gaps\.bed|summary\.tsv|ms\.bedgraph|plot\.svg"
    r"|hits/(mems\.tsv|matches\.paf)|genomes/(coverage\.tsv|best\.tsv|conservation\.bedgraph|plot\.svg))"
)
READS_SUFFIX = re.compile(r"(?<=[^./])\.((fq|fastq|fa|fasta|fna)(\.(gz|bgz|zst|xz|bz2))?|bam|sam|cram)$", re.IGNORECASE)
# As in s_R1.fq.gz, s_R1_001.fastq.gz, s_1.fq and s.R1.trimmed.fq. Only an R may be followed by more than the suffixes.
MATE = re.compile(r"(.*)([._-]R(?=[12][._])|[._](?=[12]\.[a-zA-Z]))([12])(.*)")


class PlanError(Exception):
    """A mistake in the configuration."""


def words(value: object) -> list[str]:
    """A list, or one item where a list would do."""
    return [str(item) for item in value] if isinstance(value, list) else [] if value is None else [str(value)]


def positive(settings: Mapping[str, object], key: str) -> float:
    try:
        if (number := float(str(settings[key]))) > 0:
            return number
    except ValueError:
        pass
    raise PlanError(f"{key} must be a number above 0, not '{settings[key]}'")


def find_files(settings: Mapping[str, object], key: str) -> list[str]:
    """The files that the paths and glob patterns name, each once, and each pattern's in byte order.

    A folder of samples stands for its files of reads.
    """
    files: list[str] = []
    for word in words(settings[key]):
        pattern = os.path.expanduser(word)
        found = [pattern] if os.path.exists(pattern) else sorted(glob.glob(pattern, recursive=True), key=os.fsencode)
        if key == "samples" and os.path.isdir(pattern):
            found = [path for path in sorted(glob.glob(f"{glob.escape(pattern)}/*")) if READS_SUFFIX.search(path)]
        if not (found := [path for path in found if os.path.isfile(path)]):
            hint = f"; for a directory's files write '{Path(pattern) / '*.fa.gz'}'" if os.path.isdir(pattern) else ""
            raise PlanError(f"{key}: no file matches '{pattern}'{hint}")
        files += [os.path.abspath(path) for path in found]
    for path in files:
        if "{" in path or "}" in path:
            raise PlanError(f"{key}: Snakemake takes the braces in {path} for wildcards; link it under another name")
    return list(dict.fromkeys(files))


def name_files(paths: list[str], key: str, folder: str) -> dict[str, str]:
    """Names go into the commands of cluster jobs, which not every Snakemake quotes, so they are kept plain."""
    named: dict[str, str] = {}
    for path in paths:
        name = re.sub(r"[^\w.+-]", "_", os.path.basename(path))
        if name in named:
            raise PlanError(f"{key}: {named[name]} and {path} would both be {folder}/{name}; rename one")
        named[name] = path
    return named


def group_samples(paths: list[str], pair_files: bool) -> dict[str, dict[str, str]]:
    """By each sample's name, the names and paths of its one or two files."""
    named = name_files(paths, "samples", "filtered")
    samples: dict[str, dict[str, str]] = {}
    for name, path in named.items():
        # Snakemake deletes an output before it makes it again.
        if Path(path).resolve().is_relative_to(Path("filtered").resolve()):
            raise PlanError(f"samples: {path} lies among the outputs in filtered/ and would be lost; move it")
        sample, files = name, {name: path}
        if pair_files and (parts := MATE.fullmatch(name)):
            mates = [f"{parts[1]}{parts[2]}{number}{parts[4]}" for number in (1, 2)]
            if all(mate in named for mate in mates):
                sample, files = parts[1] + parts[4], {mate: named[mate] for mate in mates}
        sample = READS_SUFFIX.sub("", sample)
        if samples.setdefault(sample, files) != files:
            other = next(iter(samples[sample].values()))
            raise PlanError(f"samples: {other} and {path} would both be filtered/{sample}; rename one")
    return samples


def index_files(index: str) -> list[str]:
    if not os.path.isdir(index):
        return [index]
    return [file for shard in sorted(glob.glob(f"{glob.escape(index)}/*.msx")) for file in index_files(shard)]


def view_arguments(view: str) -> list[str]:
    """The options of `msfs query` for a view written as on the mount, such as min-length=31/mems.bed."""
    parts = view.split("/")
    name = "/".join(part for part in parts if "=" not in part)
    return [f"--{part}" for part in parts if "=" in part] + [f"--view={name}"]


def query_memory(info: str, view: str = "") -> int:
    """Megabytes for a query job: the index, room for its names once unpacked, and the pipeline's buffers."""
    try:
        index = json.loads(Path(info).read_text())
    except (FileNotFoundError, ValueError):
        # Snakemake asks again once the index is there.
        return QUERY_BUFFERS_MB
    size = index["bytes"]
    if "hits/" in view or "genomes/" in view:
        size += 3 * sum(stored for name, stored in index["sections"].items() if name.startswith("occurrences."))
    return QUERY_BUFFERS_MB + int(1.1 * size + 128 * index["records"]) // 10**6 + 1


class Plan:
    def __init__(self, config: Mapping[str, object]) -> None:
        for key in config.keys() - DEFAULTS.keys():
            closest = difflib.get_close_matches(key, DEFAULTS, n=1, cutoff=0)[0]
            raise PlanError(f"unknown setting '{key}'; did you mean '{closest}'?")
        settings = {**DEFAULTS, **config}
        self.index = os.path.normpath(os.path.expanduser(str(settings["index"])))
        self.build_options = shlex.split(" ".join(words(settings["build_options"])))
        self.shards = self.group(find_files(settings, "texts"), max(1, int(positive(settings, "files_per_shard"))))
        self.queries = name_files(find_files(settings, "queries"), "queries", "results")
        self.views = words(settings["views"])
        chunk_size = positive(settings, "chunk_mb") * 1e6
        self.chunks = {name: int(os.path.getsize(path) // chunk_size) + 1 for name, path in self.queries.items()}
        if str(settings["pair_files"]).lower() not in ("true", "false"):
            raise PlanError(f"pair_files must be true or false, not '{settings['pair_files']}'")
        self.samples = group_samples(find_files(settings, "samples"), str(settings["pair_files"]).lower() == "true")
        self.filter_options = shlex.split(" ".join(words(settings["filter_options"])))
        self.check()

    def group(self, texts: list[str], size: int) -> dict[str, list[str]]:
        """A shard's name follows its files and options, so one that was built otherwise is never taken for it."""
        shards = {}
        for first in range(0, len(texts), size):
            files = texts[first : first + size]
            digest = hashlib.sha256(json.dumps([files, self.build_options]).encode()).hexdigest()
            shards[f"{first // size + 1:06}-{digest[:12]}"] = files
        return shards

    def check(self) -> None:
        for view in self.views:
            if not VIEW.fullmatch(view):
                raise PlanError(f"views: '{view}' is no view; write one as 'ms' or 'min-length=31/mems.bed'")
        if not self.shards and not os.path.exists(self.index):
            raise PlanError(f"there is no index {self.index}; set 'texts' to build it, or 'index' to use another")
        # Snakemake deletes an output before it makes it again.
        if self.shards and os.path.lexists(self.index):
            ours = set(Path(self.index, MANIFEST).read_text().split()) if Path(self.index, MANIFEST).exists() else set()
            for path in index_files(self.index) if ours else [self.index]:
                if os.path.relpath(path, self.index).split("/")[0] not in ours:
                    raise PlanError(f"{path} was not built by this workflow and would be lost; set another 'index'")

    def prepare(self, folder: str) -> None:
        """Write each shard's list of files, which may be too long for a command line."""
        os.makedirs(folder, exist_ok=True)
        for shard, files in self.shards.items():
            Path(folder, f"{shard}.list").write_bytes(b"".join(os.fsencode(file) + b"\0" for file in files))

    def chunk_path(self, name: str, chunk: int) -> str:
        return f"work/chunks/{name}/{chunk}-of-{self.chunks[name]}"

    def part_paths(self, name: str, view: str) -> list[str]:
        """The files that join into a result. A plot cannot be joined, so one job draws it from the whole query."""
        chunks = 1 if view.endswith("plot.svg") else self.chunks[name]
        return [f"work/parts/{name}/{chunk}-of-{chunks}/{view}" for chunk in range(chunks)]

    def filter_arguments(self, sample: str) -> list[str]:
        """Each output is named as its input, and so has its format, but that SAM and CRAM become BAM."""
        names = [re.sub(r"(?i)\.(sam|cram)$", ".bam", name) for name in self.samples[sample]]
        outputs = [*zip(["--output", "--output2"], names), ("--summary", "summary.json")]
        return self.filter_options + [f"{flag}=filtered/{sample}/{name}" for flag, name in outputs]

    def result_paths(self) -> list[str]:
        filtered = [f"filtered/{sample}" for sample in self.samples]
        return [f"results/{name}/{view}" for name in self.queries for view in self.views] + filtered
