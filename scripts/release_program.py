"""Writes a C++ program that uses all that a release's headers declare.

It compiles and links for as long as a program written against those headers does: it calls every
function in 2D and 3D, with and without its default arguments, overrides every virtual one, and
fills every aggregate by position. Of templates on anything but `dim` it checks only the name.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path

from clang.cindex import AccessSpecifier, AvailabilityKind, Cursor, CursorKind, Index

CLASSES = (CursorKind.CLASS_DECL, CursorKind.STRUCT_DECL, CursorKind.CLASS_TEMPLATE)
FUNCTIONS = (CursorKind.FUNCTION_DECL, CursorKind.CXX_METHOD, CursorKind.FUNCTION_TEMPLATE)
ALIASES = (CursorKind.TYPE_ALIAS_DECL, CursorKind.TYPE_ALIAS_TEMPLATE_DECL)
TEMPLATE_PARAMETERS = (
    CursorKind.TEMPLATE_TYPE_PARAMETER,
    CursorKind.TEMPLATE_NON_TYPE_PARAMETER,
    CursorKind.TEMPLATE_TEMPLATE_PARAMETER,
)
SPECIFIERS = re.compile(
    r"template <int dim>|\[\[.*?]]|\b(static|virtual|inline|constexpr|explicit)\b"
)

numbers = count()


def text(start: Cursor, end: int) -> str:
    """The source from where `start` begins up to the offset `end`."""
    source = Path(start.location.file.name).read_bytes()
    return " ".join(source[start.extent.start.offset : end].decode().split())


def children(cursor: Cursor, *kinds: CursorKind) -> list[Cursor]:
    return [child for child in cursor.get_children() if child.kind in kinds]


def name_of(cursor: Cursor) -> str | None:
    """With `<dim>` if it is such a template, and None if it is another."""
    parameters = [child.spelling for child in children(cursor, *TEMPLATE_PARAMETERS)]
    return {(): cursor.spelling, ("dim",): f"{cursor.spelling}<dim>"}.get(tuple(parameters))


def type_of(cursor: Cursor) -> str:
    """Of a variable or of a function's result, as the header spells it."""
    end = cursor.location.offset if cursor.spelling else cursor.extent.end.offset
    return SPECIFIERS.sub("", text(cursor, end)).partition("=")[0].strip()


def argument_lists(function: Cursor) -> set[str]:
    """With all arguments and with the fewest; none if it is deleted."""
    if function.availability == AvailabilityKind.NOT_AVAILABLE:
        return set()
    parameters = children(function, CursorKind.PARM_DECL)
    n_required = sum("=" not in text(each, each.extent.end.offset) for each in parameters)
    values = [f"some<{type_of(each)}>()" for each in parameters]
    return {", ".join(values), ", ".join(values[:n_required])}


def use(result: str, expression: str) -> str:
    return f"[[gnu::used]] static auto use_{next(numbers)}() -> {result} {{ return {expression}; }}"


def statement(expression: str) -> str:
    return use("void", f"void({expression})")


def is_final(cursor: Cursor) -> bool:
    return bool(children(cursor, CursorKind.CXX_FINAL_ATTR))


def const_of(method: Cursor) -> str:
    return "const" if method.is_const_method() else ""


def uses_of(cursor: Cursor, scope: str, instance: str = "") -> Iterator[str]:
    """Of one declaration in `scope`, whose members are reached through the type `instance`."""
    name = name_of(cursor)
    if cursor.kind in ALIASES or (name is None and cursor.kind in CLASSES + FUNCTIONS):
        yield f"using {scope}::{cursor.spelling};"
    elif cursor.kind == CursorKind.ENUM_DECL:
        for constant in children(cursor, CursorKind.ENUM_CONSTANT_DECL):
            yield statement(f"{scope}::{name}::{constant.spelling}")
    elif cursor.kind == CursorKind.VAR_DECL:
        yield statement(f"{scope}::{name}")
    elif cursor.kind == CursorKind.FIELD_DECL:
        yield statement(f"some<{instance} &>().{name}")
    elif cursor.kind in FUNCTIONS:
        owner = f"some<{const_of(cursor)} {instance} &>()." if instance else f"{scope}::"
        for arguments in sorted(argument_lists(cursor)):
            yield use(type_of(cursor), f"{owner}{name}({arguments})")
    elif cursor.kind in CLASSES and cursor.is_definition():
        yield from uses_of_class(cursor, f"{scope}::{name}")


def constructions(constructor: Cursor, name: str, heir: str | None) -> Iterator[str]:
    """Through an `heir`, which can also construct what is abstract or protected."""
    for arguments in sorted(argument_lists(constructor)):
        if heir is None:
            yield statement(f"{name}({arguments})")
        else:
            tag = f"std::integral_constant<int, {next(numbers)}>"
            yield f"[[gnu::used]] {heir}({tag}) : {name}({arguments}) {{}}"


def override(method: Cursor) -> str:
    types = ", ".join(map(type_of, children(method, CursorKind.PARM_DECL)))
    return (
        f"{type_of(method)} {method.spelling}({types}) {const_of(method)} override {{ throw 0; }}"
    )


def uses_of_class(cursor: Cursor, name: str) -> Iterator[str]:
    """In an heir, where the names of its members are in scope as they are in the header."""
    bases = children(cursor, CursorKind.CXX_BASE_SPECIFIER)
    heir = f"Heir{next(numbers)}"
    members = [
        member
        for member in cursor.get_children()
        if member.access_specifier in (AccessSpecifier.PUBLIC, AccessSpecifier.PROTECTED)
    ]
    constructors = [
        member
        for member in children(cursor, CursorKind.CONSTRUCTOR, CursorKind.FUNCTION_TEMPLATE)
        if member.kind == CursorKind.CONSTRUCTOR or member.spelling == cursor.spelling
    ]
    virtuals = [
        each for each in children(cursor, CursorKind.CXX_METHOD) if each.is_virtual_method()
    ]
    fields = children(cursor, CursorKind.FIELD_DECL)

    yield f"struct {heir} : {bases[0].type.spelling if is_final(cursor) else name}\n{{"
    for member in members:
        if member.kind in (CursorKind.ENUM_DECL, CursorKind.TYPE_ALIAS_DECL):
            yield f"using {member.spelling} = {name}::{member.spelling};"
        if member in constructors:
            yield from constructions(member, name, None if is_final(cursor) else heir)
        elif member.kind not in ALIASES and (name_of(member) or not is_final(cursor)):
            yield from uses_of(member, name, name if is_final(cursor) else heir)
    yield from (override(each) for each in virtuals if not (is_final(cursor) or is_final(each)))
    if not (bases or constructors or virtuals) and all(field in members for field in fields):
        values = ", ".join(f"some<{type_of(field)}>()" for field in fields)
        yield statement(f"{name}{{{values}}}")
    yield "};"
    if virtuals and not bases:
        yield f"static_assert(!std::is_abstract_v<{heir}>);"


def uses_in(namespace: Cursor, scope: str) -> Iterator[str]:
    for inner in children(namespace, CursorKind.NAMESPACE):
        yield from uses_in(inner, f"{scope}::{inner.spelling}")
    for dim in (2, 3):
        yield f"namespace {scope}::in_{dim}d_{next(numbers)}\n{{\nconstexpr int dim = {dim};"
        for cursor in namespace.get_children():
            is_new = cursor.semantic_parent == cursor.lexical_parent
            if is_new and (dim == 2 or name_of(cursor) == f"{cursor.spelling}<dim>"):
                yield from uses_of(cursor, scope)
        yield "}"


def program(prefix: Path, flags: Sequence[str]) -> str:
    """For the installation in `prefix`, whose headers compile with `flags`."""
    include = prefix / "include"
    headers = sorted(path.relative_to(include) for path in include.glob("kerf/*/*.h"))
    includes = "".join(f"#include <{header}>\n" for header in headers)
    unit = Index.create().parse("all.cc", [f"-I{include}", *flags], [("all.cc", includes)])
    errors = [str(each) for each in unit.diagnostics if each.severity >= each.Error]
    if errors:
        raise RuntimeError("\n".join(errors))
    lines = [includes, "template <typename T> T some() { throw 0; }"]
    for namespace in children(unit.cursor, CursorKind.NAMESPACE):
        if namespace.spelling == "kerf":
            lines += uses_in(namespace, "kerf")
    lines.append("int main(int argc, char **argv) { return kerf::run_program(argc, argv); }\n")
    return "\n".join(lines)
