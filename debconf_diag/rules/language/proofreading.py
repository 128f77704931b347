"""Mistakes that leave a rule file valid, and turn one of its rules off."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from clingo.ast import AST, AggregateFunction, ASTType

from debconf_diag.deadline import Deadline
from debconf_diag.results.rules import Mistake
from debconf_diag.rules.language.rule_file import RuleFile, Source
from debconf_diag.rules.language.syntax import children, code_of, constants_of, is_number, outermost
from debconf_diag.rules.language.values import (
    Constant,
    Given,
    Place,
    Row,
    Signature,
    Statement,
    constant_text,
    statements_of,
    values_of,
)
from debconf_diag.typos import nearest

_WHOLE_NUMBER = re.compile(r"-?\d+")
_NAME = re.compile(r"(?<![\w'#])_*[a-z][\w']*")
_MOST_LISTED = 8


def likely(word: str, known: Iterable[str]) -> str:
    """The end of a message, with the word that is meant. Case and quotes make no difference to what is near."""
    spellings = {each.strip('"').lower(): each for each in known if each != word}
    near = nearest(word.strip('"').lower(), spellings)
    return "" if near is None else f"; did you mean {spellings[near]}?"


def input_values(name: str, values: Sequence[str] | range) -> Given:
    def complaint(text: str) -> str | None:
        if isinstance(values, range):
            inside = _WHOLE_NUMBER.fullmatch(text) and int(text) in values
            return (
                None
                if inside
                else f"the input {name} is never {text}: it runs from {values[0]} to {values[-1]}"
            )
        if text in values:
            return None
        listed = ", ".join(values[:_MOST_LISTED]) + (", ..." if values[_MOST_LISTED:] else "")
        return f"the input {name} is never {text}" + (likely(text, values) or f": it takes {listed}")

    return Given(complaint)


class Proofreader:
    """`given` are the arguments whose values come from outside the rules."""

    def __init__(self, files: Sequence[RuleFile], given: Mapping[Place, Given], deadline: Deadline) -> None:
        self._files = files
        self._deadline = deadline
        self._constants = constants_of(directive for file in files for directive in file.directives)
        read = deadline.wait_for(lambda: list(statements_of(files, {name for (name, _), _ in given})))
        self.statements = [each for each in read if isinstance(each, Statement)]
        rows = [each for each in read if isinstance(each, Row)]
        self.values = values_of(self.statements, rows, given)
        self._heads = [(atom.signature, each.source) for each in self.statements for atom in each.derived]
        self._heads += [(row.signature, row.arguments[0].source) for row in rows]
        self._texts = {
            place: dict.fromkeys(value.text for value in values if isinstance(value, Constant))
            for place, values in self.values.items()
        }
        self._open = {
            place: [value for value in values if not isinstance(value, Constant)]
            for place, values in self.values.items()
        }
        self._defined = {signature for signature, _ in self._heads}
        self._given = {signature for signature, _ in given}
        self._defined |= self._given

    def undefined_atoms(self) -> Iterator[Mistake]:
        tested = [(atom.signature, each.source) for each in self.statements for atom in each.tested]
        defined = set(self._defined)
        for file in self._files:
            for each in (
                each for each in file.directives if each.ast_type != ASTType.Definition and each.name
            ):
                signature = (each.name if each.positive else f"-{each.name}", each.arity)
                if each.ast_type == ASTType.Defined:
                    defined.add(signature)
                else:
                    tested.append((signature, Source(file.name, each.location.begin.line, "")))
        for signature, source in tested:
            if signature not in defined:
                yield _mistake(source, f"nothing defines {_with_likely(signature, defined)}")

    def unused_heads(self, results: Collection[str]) -> Iterator[Mistake]:
        """For files in which only the predicates `results` have any effect."""
        used = {atom.signature for each in self.statements for atom in each.tested}
        wanted = used | {signature for signature in self._defined if signature[0] in results}
        for signature, source in self._heads:
            if signature not in wanted:
                wanted.add(signature)  # once is enough for a whole table
                yield _mistake(source, f"no rule uses {_with_likely(signature, wanted - {signature})}")

    def undefined_constants(self) -> Iterator[Mistake]:
        """Words where only a number makes sense, and words that stand once and are nearly the name of a #const."""
        uses = Counter(
            word
            for file in self._files
            for rule in file.rules
            for word in _NAME.findall(code_of(rule.source.text))
        )
        for statement in self.statements:
            self._deadline.check()
            words = [text for term in self._in_place_of_numbers(statement) if (text := _word(term))]
            for term in outermost(statement.tree, ASTType.SymbolicTerm) if self._constants else ():
                if uses[word := str(term)] == 1 and likely(word, self._constants):
                    words.append(word)
            for word in words:
                problem = f"{word} is no number, and no #const defines it{likely(word, self._constants)}"
                yield _mistake(statement.source, problem)

    def unmatched_values(self) -> Iterator[Mistake]:
        """Constants that are looked for where they never stand."""
        for statement in self.statements:
            self._deadline.check()
            # Only what is given can be lacking for a head, as when a policy demands a package.
            sought = [
                ([p], term) for atom in (*statement.tested, *statement.derived) for p, term in atom.places()
            ]
            sought += [
                (statement.places_of(left), right)
                for left, order, right in statement.comparisons()
                if not order
            ]
            for places, term in sought:
                if (text := constant_text(term)) is not None:
                    problems = (self._complaint(place, text) for place in places)
                    yield from (_mistake(statement.source, problem) for problem in problems if problem)

    def unmatched_rows(self) -> Iterator[Mistake]:
        """Constants of a helper that meet given values through a variable, and are not among them."""
        met: dict[Constant, dict[Given, None]] = {}
        for statement in self.statements:
            self._deadline.check()
            by_variable: dict[str, list[Place]] = {}
            atoms = [*statement.tested, *(a for a in statement.derived if a.signature in self._given)]
            for place, term in (each for atom in atoms for each in atom.places()):
                if term.ast_type == ASTType.Variable and term.name != "_":
                    by_variable.setdefault(term.name, []).append(place)
            for places in by_variable.values():
                givens = [v for p in places for v in self._open.get(p, ()) if isinstance(v, Given)]
                for place in places if givens else ():
                    # A place that takes in the given values may add some of its own on purpose.
                    for value in self.values.get(place, ()) if not self._open.get(place) else ():
                        assert isinstance(value, Constant)
                        met.setdefault(value, {}).update(dict.fromkeys(givens))
        for constant, domains in met.items():
            self._deadline.check()
            problems = [given.complaint(constant.text) for given in domains]
            if all(problems):
                yield _mistake(constant.source, str(problems[0]))

    def _complaint(self, place: Place, text: str) -> str | None:
        if place not in self.values or text in self._texts[place]:
            return None
        problem = None
        for value in self._open[place]:
            if isinstance(value, Given):
                if (problem := value.complaint(text)) is None:
                    return None
            elif value is None or (_WHOLE_NUMBER.fullmatch(text) and int(text) in value):
                return None
        (name, arity), number = place
        atom = f"{name}({', '.join(text if each == number else '_' for each in range(arity))})"
        return problem or f"nothing defines {atom}{likely(text, [*self._texts[place], *self._constants])}"

    def _in_place_of_numbers(self, statement: Statement) -> Iterator[AST]:
        pending = list(outermost(statement.tree, ASTType.BinaryOperation, ASTType.Interval))
        for operation in pending:
            for operand in children(operation):
                yield operand
                pending += outermost(operand, ASTType.BinaryOperation, ASTType.Interval)
        for aggregate in outermost(
            statement.tree, ASTType.Aggregate, ASTType.BodyAggregate, ASTType.HeadAggregate
        ):
            if getattr(aggregate, "function", None) not in (AggregateFunction.Min, AggregateFunction.Max):
                yield from (guard.term for guard in (aggregate.left_guard, aggregate.right_guard) if guard)
        for left, for_order, right in statement.comparisons():
            places = statement.places_of(left)
            among_words = any(
                not _WHOLE_NUMBER.fullmatch(text) for p in places for text in self._texts.get(p, ())
            )
            if for_order and not among_words and not str(right).startswith('"'):
                yield right


def unused_settings(file: RuleFile, names: Iterable[str]) -> Iterator[Mistake]:
    """Constants from the command line that the file never mentions."""
    texts = [rule.source.text for rule in file.statements]
    texts += [str(value) for value in constants_of(file.directives).values()]
    words = dict.fromkeys(word for text in texts for word in _NAME.findall(code_of(text)))
    for number, name in enumerate(names, 1):
        if name not in words:
            yield Mistake("--const", number, f"{file.name} does not use {name}{likely(name, words)}")


def in_order(*groups: Iterable[Mistake]) -> list[Mistake]:
    """A line's mistakes come from the first group that has any, since later ones mostly follow from those."""
    by_line: dict[tuple[str, int], dict[Mistake, None]] = {}
    for group in groups:
        told = set(by_line)
        for mistake in group:
            if (mistake.file, mistake.line) not in told:
                by_line.setdefault((mistake.file, mistake.line), {})[mistake] = None
    return [mistake for line in sorted(by_line) for mistake in by_line[line]]


def mistakes_in_model(files: Sequence[RuleFile], deadline: Deadline) -> list[Mistake]:
    reader = Proofreader(files, {}, deadline)
    return in_order(reader.undefined_atoms(), reader.undefined_constants(), reader.unmatched_values())


def _word(term: AST) -> str | None:
    return None if is_number(term) or term.ast_type != ASTType.SymbolicTerm else constant_text(term)


def _with_likely(signature: Signature, known: Collection[Signature]) -> str:
    name, arity = signature
    if other := sorted(each for own, each in known if own == name):
        return f"{name}/{arity}; did you mean {name}/{other[0]}?"
    return name + likely(name, sorted(own for own, _ in known))


def _mistake(source: Source, message: str) -> Mistake:
    return Mistake(source.file, source.line, message)
