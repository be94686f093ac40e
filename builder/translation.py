"""Rewriting one module for Cython. Every line keeps its number, for errors and tracebacks."""

from __future__ import annotations

import ast
import copy

from builder.declarations import Declarations, decorators, is_protocol, methods
from builder.modules import Module, is_compiled


class Translation:
    def __init__(self, module: Module, declarations: Declarations) -> None:
        self._module = module
        self._declarations = declarations
        self._lines = [line.encode() for line in module.text.splitlines()]
        self._insertions: list[tuple[int, int, bytes]] = []  # by line and byte offset

    def text(self) -> str:
        for node in self._module.tree.body:
            self._translate(node)
        for line, offset, text in sorted(self._insertions, reverse=True):
            old = self._lines[line - 1]
            self._lines[line - 1] = old[:offset] + text + old[offset:]
        return b"\n".join([*self._lines, b""]).decode()

    def _translate(self, node: ast.stmt) -> None:
        known = self._declarations
        match node:
            case ast.Expr():
                self._replace(node, "")
            case ast.ImportFrom(module=str(name)) if name == "__future__" or is_compiled(name):
                self._replace(node, "")
            case ast.Assign(targets=[ast.Name(id=name)]):
                if name in known.constants or name in known.scalars or name in known.callbacks:
                    self._replace(node, "")
            case ast.ClassDef(name=name) if name in known.records:
                self._drop_decorators(node)
                self._replace(node, "")
            case ast.ClassDef() if is_protocol(node):
                self._protocol(node)
            case ast.ClassDef(name=name) if name in known.classes:
                self._drop_decorators(node)
                self._insertions.append((node.lineno, 0, b"cdef "))
                if "public" not in decorators(node):
                    self._decorate(node, "@cython.no_gc")
                else:
                    self._sign(node)
                for method in methods(node):
                    self._function(method, node)
            case ast.FunctionDef():
                self._function(node, None)

    def _protocol(self, node: ast.ClassDef) -> None:
        self._set_lines(node.lineno, node.lineno, f"cdef class {node.name}:")
        self._decorate(node, "@cython.no_gc")
        for item in node.body:
            is_method = isinstance(item, ast.FunctionDef)
            signature = is_method and self._declarations.signature(item, node)
            self._replace(item, f"    {signature}: raise NotImplementedError" if signature else "")

    def _sign(self, node: ast.ClassDef) -> None:
        """Start a class's docstring with its signature, which is where `inspect` looks for it."""
        for start in (method for method in methods(node) if method.name == "__init__"):
            arguments = copy.deepcopy(start.args)
            del arguments.args[0]
            arguments.kwarg = None  # such arguments only get a better error
            for argument in [*arguments.args, *arguments.kwonlyargs]:
                argument.annotation = None
            if ast.get_docstring(node):
                text = rf"{node.name}({ast.unparse(arguments)})\n--\n\n"
                quotes = node.body[0]
                self._insertions.append((quotes.lineno, quotes.col_offset + 3, text.encode()))

    def _function(self, function: ast.FunctionDef, owner: ast.ClassDef | None) -> None:
        known = self._declarations
        signature = known.signature(function, owner)
        if signature is not None:
            if function.args.defaults or function.args.kwonlyargs:
                raise self._module.error(function, "a C function takes only plain arguments")
            self._drop_decorators(function)
            last = function.returns.end_lineno if function.returns else function.lineno
            self._set_lines(function.lineno, last, " " * function.col_offset + signature + ":")
        else:
            for each in function.args.args:
                if (kind := known.c_type(each.annotation)) in known.classes:
                    self._wrap(each, f"{kind} ", "")
        fields = known.fields(owner.name) if owner else {}
        variables = {}
        for node in (node for statement in function.body for node in ast.walk(statement)):
            match node:
                case ast.Assert() if not known.checked:
                    self._replace(node, " " * node.col_offset + "pass")
                case ast.Return(value=None) if signature and signature.endswith("except -1"):
                    self._wrap(node, "", " 0")
                case ast.AnnAssign(target=ast.Name(id=name), annotation=annotation):
                    variables[name] = known.c_type(annotation)
                case ast.Call(func=ast.Name(id="new_table")):
                    line = self._lines[node.lineno - 1]
                    self._lines[node.lineno - 1] = line[: node.col_offset] + b"NULL"
                case ast.Subscript(value=ast.Attribute(value=ast.Name(id="self"), attr=field)):
                    if fields.get(field, "").removesuffix("*") in known.records:
                        self._wrap(node, "(&", ")")  # a record is a reference, as in Python
        if variables:
            types = ", ".join(f"{name}={_pure(kind)}" for name, kind in variables.items())
            self._decorate(function, f"@cython.locals({types})")

    def _wrap(self, node: ast.stmt | ast.expr | ast.arg, before: str, after: str) -> None:
        if self._lines[node.lineno - 1].strip() not in (b"", b"pass"):
            self._insertions.append((node.lineno, node.col_offset, before.encode()))
            self._insertions.append((node.end_lineno, node.end_col_offset, after.encode()))

    def _decorate(self, node: ast.ClassDef | ast.FunctionDef, decorator: str) -> None:
        """Put a decorator on the blank line above a definition."""
        line = min(each.lineno for each in [node, *node.decorator_list]) - 1
        if self._lines[line - 1]:
            raise self._module.error(node, "this definition needs a blank line above it")
        self._set_lines(line, line, " " * node.col_offset + decorator)

    def _drop_decorators(self, node: ast.ClassDef | ast.FunctionDef) -> None:
        for decorator in node.decorator_list:
            self._replace(decorator, "")

    def _replace(self, node: ast.stmt | ast.expr, text: str) -> None:
        self._set_lines(node.lineno, node.end_lineno, text)

    def _set_lines(self, first: int, last: int, text: str) -> None:
        self._lines[first - 1 : last] = [text.encode(), *[b""] * (last - first)]


def _pure(c_type: str) -> str:
    """Return a C type as `cython.locals` spells it."""
    spellings = {"long long": "cython.longlong", "const unsigned char*": "cython.p_const_uchar"}
    return spellings.get(c_type, c_type)
