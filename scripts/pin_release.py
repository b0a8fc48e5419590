"""Records the interface of the checked-out commit in tests/release/COMMIT, at a release.

Then add the folder to `releases!` in tests/release/mod.rs. Nothing in it is edited afterwards.
"""

import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Node = dict[str, Any]

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
TESTS = ROOT / "tests" / "release"
TRAITS = {"Clone", "Copy", "Debug", "Default", "Display", "Eq", "Hash", "Ord", "PartialEq"}
TRAITS |= {"PartialOrd", "Pod", "Send", "Serialize", "Sync", "From", "Error"}
# The public paths of items that rustdoc knows by the private module that defines them.
FOREIGN = {"glam": "marume::glam", "wgpu": "marume::wgpu", "wgpu_types": "marume::wgpu"}
FOREIGN |= {"bytemuck": "bytemuck", "serde_core": "serde"}


def run(*command: str | Path, folder: Path = ROOT, **variables: str) -> str:
    environment = os.environ | variables
    return subprocess.check_output(command, cwd=folder, env=environment, text=True)


class Api:
    """Rust code that compiles only while every public item of rustdoc's JSON keeps its shape."""

    def __init__(self, crate: Node) -> None:
        self.index: dict[str, Node] = crate["index"]
        self.foreign: dict[str, Node] = crate["paths"]
        self.items = list(self.walk(self.index[str(crate["root"])], "marume"))
        self.paths = {item["id"]: path for path, item in self.items}
        self.owner = ""

    def children(self, ids: list[int | None]) -> list[Node]:
        return [self.index[str(i)] for i in ids if str(i) in self.index]

    def walk(self, module: Node, prefix: str) -> Iterator[tuple[str, Node]]:
        for item in self.children(module["inner"]["module"]["items"]):
            alias = item["inner"].get("use")
            path = f"{prefix}::{alias['name'] if alias else item['name']}"
            for target in self.children([alias["id"]]) if alias else [item]:
                if "module" in target["inner"]:
                    yield from self.walk(target, path)
                else:
                    yield path, target

    def named(self, path: Node) -> str:
        name = self.paths.get(path["id"])
        if name is None:
            first, *middle, last = self.foreign[str(path["id"])]["path"]
            name = f"{FOREIGN.get(first) or 'std::' + middle[0]}::{last}"
        arguments = path["args"] or {}
        if call := arguments.get("parenthesized"):
            inputs = ", ".join(map(self.spelled, call["inputs"]))
            return f"{name}({inputs}) -> {self.spelled(call['output'])}"
        given = arguments.get("angle_bracketed", {"args": [], "constraints": []})
        parts = [self.spelled(a["type"]) for a in given["args"] if "type" in a]
        for bound in given["constraints"]:
            parts.append(f"{bound['name']} = {self.spelled(bound['binding']['equality']['type'])}")
        return f"{name}<{', '.join(parts)}>" if parts else name

    def spelled(self, of: Node | None) -> str:
        """A type. A generic parameter raises KeyError."""
        if of is None:
            return "()"
        [(kind, inner)] = of.items()
        match kind:
            case "primitive":
                return inner
            case "resolved_path":
                return self.named(inner)
            case "borrowed_ref":
                return f"&{'mut ' * inner['is_mutable']}{self.spelled(inner['type'])}"
            case "slice":
                return f"[{self.spelled(inner)}]"
            case "array":
                return f"[{self.spelled(inner['type'])}; {inner['len']}]"
            case "tuple":
                return f"({''.join(self.spelled(part) + ',' for part in inner)})"
            case "dyn_trait":
                return f"(dyn {' + '.join(self.named(t['trait']) for t in inner['traits'])})"
            case "impl_trait":
                traits = [b["trait_bound"]["trait"] for b in inner if "trait_bound" in b]
                return f"impl {' + '.join(map(self.named, traits))}"
            case "generic" if inner == "Self" and self.owner:
                return self.owner
        raise KeyError(kind)

    def member(self, path: str, item: Node) -> str:
        """A function, a constant or a type alias."""
        [(kind, inner)] = item["inner"].items()
        if kind in ("constant", "assoc_const"):
            return f"() {{ let _: {self.spelled(inner['type'])} = {path}; }}"
        if kind != "function":
            return f"() {{ use {path}; }}"
        try:
            inputs = [self.spelled(given[1]) for given in inner["sig"]["inputs"]]
            output = self.spelled(inner["sig"]["output"])
        except KeyError:
            return f"// {path} is generic: see tests/release/generic.rs"
        declared = ", ".join(f"a{i}: {given}" for i, given in enumerate(inputs))
        passed = ", ".join(f"a{i}" for i in range(len(inputs)))
        output = "_" if "impl " in output else output
        return f"({declared}) {{ let _: {output} = {path}({passed}); }}"

    def pattern(self, path: str, item: Node, shape: Any) -> str:
        """Takes a struct or a variant apart, and builds it again where users can."""
        ids: list[int | None] = []
        is_open = "non_exhaustive" in item["attrs"]
        if isinstance(shape, dict):
            [fields] = shape.values()
            ids = fields if isinstance(fields, list) else fields["fields"]
            is_open |= None in ids or isinstance(fields, dict) and fields["has_stripped_fields"]
        fields = self.children(ids)
        named = ", ".join(f"{field['name']}: f{i}" for i, field in enumerate(fields))
        types = [self.spelled(field["inner"]["struct_field"]) for field in fields]
        body = "".join(f"let f{i}: {of} = f{i}; " for i, of in enumerate(types))
        built = "" if is_open else f"let _ = {path} {{ {named} }}; "
        named += ", " * bool(named)
        return f"(a: {self.owner}) {{ if let {path} {{ {named}.. }} = a {{ {body}{built}}} }}"

    def of_type(self, path: str, item: Node, inner: Node) -> Iterator[str]:
        if "variants" in inner:
            variants = self.children(inner["variants"])
            for variant in variants:
                shape = variant["inner"]["variant"]["kind"]
                yield self.pattern(f"{path}::{variant['name']}", variant, shape)
            if "non_exhaustive" not in item["attrs"]:
                arms = " | ".join(f"{path}::{variant['name']} {{ .. }}" for variant in variants)
                yield f"(a: {self.owner}) {{ match a {{ {arms} => {{}} }} }}"
        else:
            yield self.pattern(path, item, inner["kind"])
        bounds = []
        for block in (block["inner"]["impl"] for block in self.children(inner["impls"])):
            trait, owner = block["trait"], block["for"].get("resolved_path", {})
            is_own = owner.get("id") == item["id"] and not block["blanket_impl"]
            if trait is None:
                members = self.children(block["items"])
                yield from (self.member(f"{path}::{m['name']}", m) for m in members)
            elif trait["path"] in TRAITS and is_own and not block["is_negative"]:
                bounds.append(self.named(trait).replace("<&", "<&'static "))
        yield f"() {{ fn has<T: {' + '.join(sorted(bounds))}>() {{}} has::<{self.owner}>(); }}"

    def checks(self) -> Iterator[str]:
        for path, item in self.items:
            inner = item["inner"].get("struct") or item["inner"].get("enum")
            if inner is None:
                yield self.member(path, item)
            elif any("type" in given["kind"] for given in inner["generics"]["params"]):
                yield f"() {{ use {path}; }}"
            else:
                self.owner = path
                yield from self.of_type(path, item, inner)

    def code(self) -> str:
        lines = ["// Made by scripts/pin_release.py. It need only compile."]
        for i, check in enumerate(self.checks()):
            lines.append(check if check.startswith("//") else f"fn check_{i}{check}")
        return "\n".join(lines) + "\n"


def main() -> None:
    out = TESTS / run("git", "rev-parse", "--short=7", "HEAD").strip()
    shutil.copytree(ROOT / "examples", out / "examples", dirs_exist_ok=True)

    documents = TARGET / "fuzz"
    doc = ["cargo", "doc", "--lib", "--no-deps", "--no-default-features", "--target-dir"]
    flags = "-Zunstable-options --output-format json"
    run(*doc, documents, RUSTC_BOOTSTRAP="1", RUSTDOCFLAGS=flags)
    crate = json.loads((documents / "doc" / "marume.json").read_text())
    (out / "api.rs").write_text(Api(crate).code())

    run("cargo", "test", "--no-run")
    program = TARGET / "debug" / "marume"
    listed = run(program, "--help").split("Commands:")[1].split("\n\n")[0]
    commands = [name for name in re.findall(r"^  (\S+)", listed, re.MULTILINE) if name != "help"]
    record: Node = {"help": {name: run(program, name, "--help") for name in commands}, "runs": []}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(TESTS / "files", Path(name) / "files"))
        for line in (TESTS / "commands.txt").read_text().splitlines():
            if line and not line.startswith("#"):
                words = line.split("|")[0].split()
                report = run(program, *words, "--json", folder=folder, MARUME_TUNING="")
                record["runs"].append({"line": line, "report": json.loads(report)})
    (out / "commands.json").write_text(json.dumps(record, indent=1) + "\n")


if __name__ == "__main__":
    main()
