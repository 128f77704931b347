"""A constraint problem in TOML, dynamic or not, as rules (Soininen and Niemelä 1999, section 6.1)."""

import re
import tomllib
from collections.abc import Iterator
from itertools import product
from math import prod
from typing import Any

from debconf_diag.errors import InputError
from debconf_diag.logic.quoting import quoted

_NAME = re.compile(r"(?!not$)[a-z][A-Za-z0-9_]*")
_KINDS = ("require", "require-not", "always-require", "always-require-not")
_MOST_TUPLES = 1_000_000


def translate(text: str, name: str) -> list[tuple[str, int]]:
    """Each rule with the line of the TOML that it comes from."""
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        raise InputError(f"not valid TOML: {error}", name, int(line[1]) if line else None) from None
    return list(_Translation(document, text, name).rules())


class _Translation:
    def __init__(self, document: dict[str, Any], text: str, name: str) -> None:
        self._document = document
        self._text = text
        self._name = name
        self._line = 1
        self._domains: dict[str, list[str]] = {}

    def rules(self) -> Iterator[tuple[str, int]]:
        return ((rule, self._line) for rule in self._all())

    def _all(self) -> Iterator[str]:
        document = self._table(self._document, "variables", "initial", "constraint", "activity")
        variables = document.get("variables")
        if not isinstance(variables, dict) or not variables:
            raise self._error("there must be a [variables] table, with a list of values for each")
        for variable, values in variables.items():
            self._find(rf'"?{re.escape(variable)}"?\s*=')
            if not _NAME.fullmatch(variable) or variable == "sat":
                raise self._error(
                    f"a variable's name starts with a small letter, has only letters, digits and _, and is not sat: {variable}"
                )
            self._domains[variable] = list(
                dict.fromkeys(map(self._term, self._list(values, f"the domain of {variable}")))
            )
            yield f"1 {{ {'; '.join(f'{variable}({value})' for value in self._domains[variable])} }} 1 :- {variable}."
            yield f"#show {variable}/0. #show {variable}/1."
        self._find(r"initial\s*=")
        yield from (f"{variable}." for variable in self._variables(document.get("initial", list(variables))))
        for key, translated in (("constraint", self._compatibility), ("activity", self._activity)):
            for number, table in enumerate(self._list(document.get(key, []), key), 1):
                self._find(rf"\[\[\s*{key}\s*\]\]", number)
                yield from translated(table, number)

    def _compatibility(self, table: Any, number: int) -> Iterator[str]:
        table = self._table(table, "name", "variables", "allowed", "forbidden")
        satisfied = f"sat({self._term(table.get('name', f'c{number}'))},{number})"
        yield from (f"{satisfied} :- {body}." for body in self._combinations(table))
        yield f":- {', '.join(table['variables'])}, not {satisfied}."

    def _activity(self, table: Any, number: int) -> Iterator[str]:
        kind = table.get("kind") if isinstance(table, dict) else None
        if kind not in _KINDS:
            raise self._error(f"an activity's kind is one of {', '.join(_KINDS)}")
        always = kind.startswith("always")
        table = self._table(
            table, "kind", "variable", *(["active"] if always else ["variables", "allowed", "forbidden"])
        )
        [variable] = self._variables([table.get("variable")])
        for body in self._variables([table.get("active")]) if always else self._combinations(table):
            yield f":- {variable}, {body}." if kind.endswith("not") else f"{variable} :- {body}."

    def _combinations(self, table: dict[str, Any]) -> Iterator[str]:
        variables = self._variables(table.get("variables"))
        if not variables or ("allowed" in table) == ("forbidden" in table):
            raise self._error("give some variables, and either allowed or forbidden tuples of their values")
        rows = self._list(table.get("allowed", table.get("forbidden")), "the tuples")
        tuples = dict.fromkeys(
            tuple(map(self._term, row if isinstance(row, list) else [row])) for row in rows
        )
        domains = [self._domains[variable] for variable in variables]
        for row in tuples:
            if len(row) != len(variables) or any(
                value not in domain for value, domain in zip(row, domains, strict=True)
            ):
                raise self._error(f"({', '.join(row)}) is not a tuple of values of {', '.join(variables)}")
        if "forbidden" in table and prod(map(len, domains)) > _MOST_TUPLES:
            raise self._error(f"forbidden tuples need at most {_MOST_TUPLES:,} combinations to choose from")
        for row in tuples if "allowed" in table else (row for row in product(*domains) if row not in tuples):
            yield ", ".join(f"{variable}({value})" for variable, value in zip(variables, row, strict=True))

    def _variables(self, names: Any) -> list[str]:
        for name in self._list(names, "the variables"):
            if not isinstance(name, str) or name not in self._domains:
                raise self._error(f"there is no variable {name}")
        return list(names)

    def _term(self, value: Any) -> str:
        if isinstance(value, int) and abs(value) < 2**31:
            return str(value).lower()
        if not isinstance(value, str):
            raise self._error(f"a value is a string, a boolean or a whole number of 32 bits, not {value!r}")
        return value if _NAME.fullmatch(value) else quoted(value)

    def _list(self, value: Any, what: str) -> list[Any]:
        if not isinstance(value, list):
            raise self._error(f"{what} must be a list")
        return value

    def _table(self, value: Any, *keys: str) -> dict[str, Any]:
        if not isinstance(value, dict) or value.keys() - keys:
            raise self._error(f"expected a table with no other keys than {', '.join(keys)}")
        return value

    def _find(self, pattern: str, occurrence: int = 1) -> None:
        """tomllib keeps no positions, so lines are looked up in the text."""
        found = list(re.finditer(rf"^[ \t]*{pattern}", self._text, re.MULTILINE))[occurrence - 1 : occurrence]
        self._line = self._text.count("\n", 0, found[0].start()) + 1 if found else 1

    def _error(self, message: str) -> InputError:
        return InputError(message, self._name, self._line)
