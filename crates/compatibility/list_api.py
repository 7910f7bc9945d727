"""Write the modules that use a release's whole Rust API, from rustdoc's JSON of it. README.md has the steps.

Every item of the JSON must be used here, be used by an earlier release's module, or be hidden or private.
The script prints how many there are of each, and fails if one is left over.
"""

import json
import re
import sys
import textwrap
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

Json = dict[str, Any]

PRELUDE = set(
    "AsRef Box Clone Copy Default Eq Fn FnMut FnOnce From FromIterator Into IntoIterator Iterator Option Ord "
    "PartialEq PartialOrd Result Send Sized String Sync Unpin Vec".split()
)
# A program on stable Rust cannot name these traits.
UNSTABLE = {"Freeze", "StructuralPartialEq", "UnsafeUnpin"}
SHORTHANDS = {"Threadsafe": {"Send", "Sync", "Unpin"}, "Unwinds": {"RefUnwindSafe", "UnwindSafe"}}
# Only our own crates can implement these, as they need hidden or private items.
SEALED = {"Lanes", "NpyElement", "Part"}
FOREIGN = {"alloc": "std", "core": "std", "clap_builder": "clap", "serde_core": "serde"}
WIDTH = 120


def only(choice: Json) -> tuple[str, Any]:
    """The tag and the contents of one of rustdoc's enums."""
    return next(iter(choice.items()))


def wrapped(entry: str) -> str:
    return textwrap.fill(
        entry, WIDTH, initial_indent=4 * " ", subsequent_indent=8 * " ", break_on_hyphens=False
    )


class Crate:
    """One crate's JSON, and the public path of each item that it defines."""

    def __init__(self, path: Path) -> None:
        self.name, self.json = path.stem, json.loads(path.read_text())
        self.items: dict[int, Json] = {item["id"]: item for item in self.json["index"].values()}
        self.paths: dict[int, str] = {}
        self.exports: list[tuple[str, int]] = []
        self.reached = {self.json["root"]}
        self.walk(self.json["root"], "")

    def walk(self, module: int, prefix: str) -> None:
        for member in self.items[module]["inner"]["module"]["items"]:
            self.reached.add(member)
            name, use = self.items[member]["name"], self.items[member]["inner"].get("use")
            if use:
                name, member = use["name"], use["id"]
                self.reached.add(member)
            if use and use["is_glob"]:
                self.walk(member, prefix)
            elif member in self.paths or self.items.get(member, {}).get("crate_id") != 0:
                self.exports.append((prefix + name, member))
            elif "module" in self.items[member]["inner"]:
                self.walk(member, f"{prefix}{name}::")
            else:
                self.paths[member] = prefix + name

    def origin(self, item: int) -> tuple[str, ...]:
        return tuple(self.json["paths"][str(item)]["path"])


class Module:
    """The uses of one crate's API."""

    def __init__(self, crate: Crate, public: dict[tuple[str, ...], str]) -> None:
        self.crate, self.public = crate, public
        self.used = set(crate.reached)
        self.implied: set[int] = set()
        self.imports: dict[str, str] = {}
        self.entries: dict[str, list[str]] = defaultdict(list)
        self.blocks: list[str] = []
        # What `Self` and lifetimes are to be written as.
        self.meanings: dict[str, str] = {}

    def full_path(self, item: int) -> str:
        origin = self.crate.origin(item)
        first = FOREIGN.get(origin[0], origin[0])
        if first.startswith("darkdress"):
            return first if len(origin) == 1 else self.public[origin]
        return "::".join(
            [first, origin[1], origin[-1]] if first == "std" or origin[1] == "de" else [first, origin[-1]]
        )

    def name(self, item: int) -> str:
        """The shortest name that no other item has, which is then imported."""
        if item in self.crate.paths:
            return self.crate.paths[item]
        path = self.full_path(item)
        last = path.rpartition("::")[2]
        if last in PRELUDE and not path.startswith(("std::io", "std::fmt", "darkdress")):
            return last
        taken = {"Error", *PRELUDE, *self.crate.paths.values()}
        return last if last not in taken and self.imports.setdefault(last, path) == path else path

    def lifetime(self, name: str) -> str:
        return self.meanings.get("'", name)

    def path(self, path: Json, more: tuple[str, ...] = ()) -> str:
        # A hidden type has no known path, but a documented signature may still hold it.
        name: str = self.name(path["id"]) if str(path["id"]) in self.crate.json["paths"] else path["path"]
        arguments = path["args"] or {}
        if call := arguments.get("parenthesized"):
            return f"{name}({', '.join(map(self.type, call['inputs']))}){self.output(call)}"
        angled = arguments.get("angle_bracketed", {"args": [], "constraints": []})
        parts = [
            self.lifetime(own["lifetime"]) if "lifetime" in own else self.type(own["type"])
            for own in angled["args"]
        ]
        parts += [
            f"{own['name']} = {self.type(own['binding']['equality']['type'])}"
            for own in angled["constraints"]
        ]
        return f"{name}<{', '.join([*parts, *more])}>" if parts or more else name

    def output(self, signature: Json) -> str:
        return f" -> {self.type(signature['output'])}" if signature["output"] else ""

    def bounds(self, bounds: list[Json]) -> str:
        def bound(kind: str, own: Any) -> str:
            if kind == "outlives":
                return str(own)
            if kind == "use":
                return f"use<{', '.join(only(each)[1] for each in own)}>"
            return ("?" if own["modifier"] == "maybe" else "") + self.path(own["trait"])

        return " + ".join(bound(*only(each)) for each in bounds)

    def type(self, choice: Json) -> str:
        kind, own = only(choice)
        match kind:
            case "primitive" | "generic":
                return self.meanings.get(own, str(own))
            case "resolved_path":
                return self.path(own)
            case "borrowed_ref":
                lifetime = f"{self.lifetime(own['lifetime'] or '')} ".lstrip()
                inner = self.type(own["type"])
                is_sum = inner.startswith(("impl ", "dyn ")) and " + " in inner
                return f"&{lifetime}{'mut ' * own['is_mutable']}{f'({inner})' if is_sum else inner}"
            case "tuple":
                return f"({', '.join(map(self.type, own))}{',' * (len(own) == 1)})"
            case "slice":
                return f"[{self.type(own)}]"
            case "array":
                return f"[{self.type(own['type'])}; {own['len']}]"
            case "impl_trait":
                return f"impl {self.bounds(own)}"
            case "dyn_trait":
                lifetimes = [self.lifetime(own["lifetime"])] if own["lifetime"] else []
                return "dyn " + " + ".join([self.path(each["trait"]) for each in own["traits"]] + lifetimes)
            case "qualified_path":
                return f"{self.type(own['self_type'])}::{own['name']}"
        raise ValueError(f"types of the kind {kind} are not handled")

    def generics(self, *lists: Json) -> list[str]:
        """Generic parameters with their bounds, lifetimes first."""
        bounds: dict[str, list[Json]] = {}
        for generics in lists:
            for parameter in generics["params"]:
                kind, own = only(parameter["kind"])
                if kind == "const":
                    bounds[f"const {parameter['name']}: {self.type(own['type'])}"] = []
                elif not own.get("is_synthetic") and not (kind == "lifetime" and "'" in self.meanings):
                    bounds[parameter["name"]] = list(own.get("bounds", []))
            for predicate in (each["bound_predicate"] for each in generics["where_predicates"]):
                # serde's derived code also bounds concrete types, which says nothing.
                if "generic" in predicate["type"]:
                    bounds[predicate["type"]["generic"]] += predicate["bounds"]
        written = [f"{name}: {self.bounds(own)}" if own else name for name, own in bounds.items()]
        return sorted(written, key=lambda each: each[0] != "'")

    def function(self, path: str, item: Json, outer: list[Json], this: tuple[str, ...] = ()) -> None:
        own = item["inner"]["function"]
        generics = ", ".join([*self.generics(*outer, own["generics"]), *this])
        # An argument may be a pattern.
        names = [
            "this" if name == "self" else "_".join(re.findall(r"[a-z]\w*", name))
            for name, _ in own["sig"]["inputs"]
        ]
        kinds = [self.type(kind) for _, kind in own["sig"]["inputs"]]
        output = self.output(own["sig"])
        # A method's result borrows from `self`. A free function must say so if it has other references.
        if names[:1] == ["this"] and re.match("&(?!')", kinds[0]) and re.search("[&']", "".join(kinds[1:])):
            if (named := re.sub("&(?!')", "&'t ", output).replace("'_", "'t")) != output:
                generics, kinds[0], output = (
                    ", ".join(["'t", *filter(None, [generics])]),
                    f"&'t {kinds[0][1:]}",
                    named,
                )
        arguments = ", ".join(
            f"{name if name not in ('', path) else f'_{k}'}: {kinds[k]}" for k, name in enumerate(names)
        )
        parameters = [each.partition(":")[0] for each in self.generics(own["generics"]) if each[0].isupper()]
        if any(not re.search(rf"\b{name}\b", arguments + output) for name in parameters):
            call = f"{path}::<{', '.join(parameters)}>({', '.join(names)})"
            self.blocks.append(f"const _: () = {{ fn _call<{generics}>({arguments}){output} {{ {call} }} }};")
            return
        macro = "const_functions" if own["header"]["is_const"] else "functions"
        self.entries[macro].append(f"{path}{f'[{generics}]' * bool(generics)}({arguments}){output};")

    def members(self, members: list[int | None]) -> list[Json]:
        """Those of these items that are public, which then count as used."""
        present = [each for each in members if each is not None]
        self.used.update(present)
        return [self.crate.items[each] for each in present]

    def shape(self, path: str, item: Json, shape: Any, generics: Json | None = None) -> None:
        """A struct or a variant: built if a program can build it, and else read."""
        kind, own = only({"tuple": []} if isinstance(shape, str) else shape)
        fields = self.members(own if kind == "tuple" else own["fields"])
        is_open = "non_exhaustive" in item["attrs"] or (
            None in own if kind == "tuple" else own["has_stripped_fields"]
        )
        types = [self.type(field["inner"]["struct_field"]) for field in fields]
        body = (
            " { "
            + ", ".join(f"{field['name']}: {kind}" for field, kind in zip(fields, types, strict=True))
            + " }"
        )
        parameters = self.generics(generics) if generics else []
        if parameters and fields:
            names = ", ".join(each.partition(":")[0] for each in parameters)
            assert is_open, f"{path} is generic and can be built, which is not handled"
            self.entries["generic_fields"].append(f"{path}<{names}>{body} for [{', '.join(parameters)}];")
        elif not is_open:
            self.entries["built"].append(
                path + (f"({', '.join(types)})" * bool(types) if kind == "tuple" else body) + ";"
            )
        elif fields or not generics:
            self.entries["read"].append(path + (body if fields else " {}") + ";")

    def enum(self, path: str, item: Json) -> None:
        own = item["inner"]["enum"]
        variants = self.members(own["variants"])
        kinds = [variant["inner"]["variant"] for variant in variants]
        if all(kind["kind"] == "plain" for kind in kinds):
            values: list[int] = []
            for kind in kinds:
                values.append(
                    int(kind["discriminant"]["value"])
                    if kind["discriminant"]
                    else sum(values[-1:]) + bool(values)
                )
            casts = [f"{variant['name']} = {value}" for variant, value in zip(variants, values, strict=True)]
            self.entries["casts"].append(f"{path} {{ {', '.join(casts)} }};")
        else:
            for variant, kind in zip(variants, kinds, strict=True):
                self.shape(f"{path}::{variant['name']}", variant, kind["kind"])
        assert "non_exhaustive" in item["attrs"], f"{path} can be matched in full, which is not handled"

    def trait(self, path: str, own: Json) -> None:
        self.meanings = {"Self": "This"}
        members = self.members(own["items"])
        for member in members:
            if "function" in member["inner"]:
                self.function(f"{path}::{member['name']}", member, [], (f"This: {path}",))
            elif constant := member["inner"].get("assoc_const"):
                value = (
                    f"fn _read<This: {path}>() -> {self.type(constant['type'])} {{ This::{member['name']} }}"
                )
                self.blocks.append(f"const _: () = {{ {value} }};")
        implied = [each for each in own["bounds"] if "ealed" not in json.dumps(each)]
        if implied:
            self.entries["implements"].append(f"This: [{self.bounds(implied)}] for [This: {path}];")
        if own["is_dyn_compatible"]:
            self.entries["implements"].append(f"dyn {path}: [{path}];")
        if path in SEALED:
            return
        self.meanings = {}
        required = [
            each for each in members if not any(map(only(each["inner"])[1].get, ["has_body", "value"]))
        ]
        kinds = [("Least", "only what is required", required), ("Fullest", "every method", members)]
        for prefix, what, chosen in kinds[: 1 + (required != members)]:
            head = f"/// A user's `{path}` with {what}.\n#[derive(Debug)]\npub struct {prefix}{path};\n\n"
            self.blocks.append(
                f"{head}impl {path} for {prefix}{path} {{\n{''.join(map(self.stub, chosen))}}}"
            )

    def stub(self, member: Json) -> str:
        if constant := member["inner"].get("assoc_const"):
            return f"const {member['name']}: {self.type(constant['type'])} = {constant['value']};\n"
        if not (own := member["inner"].get("function")):
            return f"type {member['name']} = ();\n"
        inputs = [
            f"{name if name == 'self' else '_'}: {self.type(kind)}" for name, kind in own["sig"]["inputs"]
        ]
        arguments = re.sub(r"self: (&?(?:mut )?)Self", r"\1self", ", ".join(inputs))
        generics = ", ".join(self.generics(own["generics"]))
        return f"fn {member['name']}<{generics}>({arguments}){self.output(own['sig'])} {{ any() }}\n"

    def implementations(self) -> None:
        traits: dict[tuple[str, str], set[str]] = defaultdict(set)
        for item in sorted(self.crate.items.values(), key=lambda item: int(item["id"])):
            own = item["inner"].get("impl")
            if not own or item["crate_id"] != 0:
                continue
            self.meanings = {"'": "'static"} if own["trait"] else {}
            name = self.crate.origin(own["trait"]["id"])[-1] if own["trait"] else ""
            target = own["for"].get("resolved_path", {}).get("id")
            if self.crate.items.get(target, {}).get("crate_id") == 0 and target not in self.crate.paths:
                continue
            members = self.members([item["id"], *own["items"]])[1:]
            # Blanket implementations follow from the others, and the rest promise nothing.
            if own["blanket_impl"] or own["is_negative"] or name in UNSTABLE:
                self.implied.update([item["id"], *own["items"]])
                continue
            self.meanings["Self"] = this = self.type(own["for"])
            if name == "Deserialize":
                bound = "serde::de::DeserializeOwned"
            elif name:
                types = [(each["name"], each["inner"].get("assoc_type")) for each in members]
                bound = self.path(
                    own["trait"], tuple(f"{key} = {self.type(kind['type'])}" for key, kind in types if kind)
                )
            else:
                for member in members:
                    path = f"{self.name(target)}::{member['name']}"
                    if constant := member["inner"].get("assoc_const"):
                        self.entries["constants"].append(f"{path}: {self.type(constant['type'])};")
                    else:
                        self.function(path, member, [own["generics"]])
                continue
            traits[this, ", ".join(self.generics(own["generics"]))].add(bound)
        for (this, generics), bounds in sorted(traits.items()):
            for short, long in SHORTHANDS.items():
                bounds = bounds - long | {short} if long <= bounds else bounds
            suffix = f" for [{generics}]" * bool(generics)
            self.entries["implements"].append(f"{this}: [{' + '.join(sorted(bounds))}]{suffix};")

    def fill(self) -> None:
        for number, path in sorted(self.crate.paths.items(), key=lambda pair: pair[1]):
            item = self.crate.items[number]
            kind, own = only(item["inner"])
            self.meanings = {"'": "'static", "Self": path} if kind in ("struct", "enum") else {}
            match kind:
                case "function":
                    self.function(path, item, [])
                case "constant":
                    self.entries["constants"].append(f"{path}: {self.type(own['type'])};")
                case "type_alias":
                    self.blocks.append(f"const _: fn({path}) -> {self.type(own['type'])} = |same| same;")
                case "struct":
                    self.shape(path, item, own["kind"], own["generics"])
                case "enum":
                    self.enum(path, item)
                case "trait":
                    self.trait(path, own)
                case _:
                    raise ValueError(f"{path} is a {kind}, which is not handled")
        self.implementations()
        for path, number in sorted(self.crate.exports):
            source = "num_complex::Complex64" if path == "Complex64" else self.full_path(number)
            self.entries["exports"].append(f"{self.crate.name}::{path} = {source};")

    def text(self, release: str, earlier: str) -> str:
        """The module, less what the text of the earlier modules has. It is empty if that leaves nothing."""
        parts = []
        for macro, entries in self.entries.items():
            listed = "".join(re.findall(rf"^{macro}! {{(.*?)^}}", earlier, re.M | re.S))
            known = {" ".join(entry.split()) + ";" for entry in listed.split(";\n")}
            if new := [wrapped(entry) for entry in entries if entry not in known]:
                parts.append("\n".join([f"{macro}! {{", *new, "}"]))
        body = "\n\n".join(parts + self.blocks)
        if not body:
            return ""
        words = set(re.findall(r"(?<![:\w])\w+(?!\w| = \d)", body))
        imports = {name: f"crate::{name}" for name in [*SHORTHANDS, "any"]} | self.imports
        groups: dict[str, list[str]] = defaultdict(list)
        for name in sorted(words & imports.keys()):
            groups[imports[name].rpartition("::")[0]].append(name)
        if words & {path.partition("::")[0] for path in self.crate.paths.values()}:
            groups[self.crate.name] = ["*"]
        uses: list[str] = ["", "", ""]
        for module, names in groups.items():
            uses[0 if module.startswith("std") else 1 + (module == "crate")] += (
                f"use {module}::{{{', '.join(names)}}};\n"
            )
        head = f"//! The API of `{self.crate.name.replace('_', '-')}` {release}, as `list_api.py` wrote it.\n"
        return "\n".join([head, *uses, body, ""])

    def tally(self) -> Counter[str]:
        """How many items were used, and are hidden. Any other is an error."""
        items = {number: item for number, item in self.crate.items.items() if item["crate_id"] == 0}
        hidden: set[int] = set()

        def hide(value: Any) -> None:
            if isinstance(value, dict):
                for key in value.keys() & {
                    "kind",
                    "plain",
                    "fields",
                    "impls",
                    "items",
                    "struct",
                    "trait",
                    "impl",
                }:
                    hide(value[key])
            elif isinstance(value, list):
                for each in value:
                    hide(each)
            elif isinstance(value, int) and value in items and value not in self.used | hidden:
                hidden.add(value)
                hide(items[value]["inner"])

        # No documented path leads to these. A `use` in a private module is among them.
        for number, item in items.items():
            if only(item["inner"])[0] in ("module", "struct", "trait", "use") and number not in self.used:
                hidden.add(number)
                hide(item["inner"])
        if left := [
            items[number]["name"] or items[number]["inner"] for number in items.keys() - self.used - hidden
        ]:
            raise ValueError(f"{self.crate.name} has items that nothing uses: {left}")
        return Counter(
            used=len(items.keys() & self.used - self.implied),
            implied=len(items.keys() & self.implied),
            hidden=len(hidden),
        )


def main(release: str, folder: str) -> None:
    crates = [Crate(path) for path in sorted(Path(folder).glob("darkdress*.json"))]
    public = {own.origin(item): f"{own.name}::{path}" for own in crates for item, path in own.paths.items()}
    source = Path(__file__).parent / "src"
    out = source / f"v{'_'.join(release.split('.')[:2])}"
    out.mkdir(exist_ok=True)
    names, total = [], Counter[str]()
    for crate in crates:
        name, module = crate.name.partition("_")[2] or "facade", Module(crate, public)
        module.fill()
        earlier = "".join(path.read_text() for path in source.glob(f"*/{name}.rs") if path.parent != out)
        if text := module.text(release, earlier):
            (out / f"{name}.rs").write_text(text)
            names.append(f"pub mod {name};\n")
        total += module.tally() + Counter({macro: len(entries) for macro, entries in module.entries.items()})
    (out / "mod.rs").write_text(f"//! What release {release} added to the API.\n\n{''.join(sorted(names))}")
    print(f"{len(crates)} crates:", ", ".join(f"{count} {what}" for what, count in total.most_common()))


if __name__ == "__main__":
    main(*sys.argv[1:])
