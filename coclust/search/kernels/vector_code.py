"""The compiled form of each operation in `vectors`. Importing this teaches them to numba.

They are written in LLVM's vectors, which it lowers to whatever the processor has.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from coclust.search.kernels import vectors
from coclust.search.kernels.vectors import DEAD, FORCED, LANES, MOST_LINES, WORD

_INDEX, _BITS = ir.IntType(64), ir.IntType(LANES)
_TRUTHS, _SHORTS, _INTS, _FLOATS = (
    ir.VectorType(lane, LANES)
    for lane in (ir.IntType(1), ir.IntType(16), ir.IntType(32), ir.FloatType())
)


def _all(kind: Any, value: float) -> Any:
    return ir.Constant(kind, [value] * LANES)


class _Code:
    """LLVM's builder, with the few things that these operations need beyond it."""

    def __init__(self, builder: Any) -> None:
        self._builder = builder

    def __getattr__(self, name: str) -> Any:
        return getattr(self._builder, name)

    def _address(self, array: Any, at: Any, kind: Any) -> Any:
        return self.bitcast(self.gep(array.data, [at]), kind.as_pointer())

    def read(self, array: Any, at: Any, kind: Any = _SHORTS) -> Any:
        return self.load(self._address(array, at, kind), align=2)

    def write(self, array: Any, at: Any, value: Any) -> None:
        self.store(value, self._address(array, at, value.type), align=2)

    def word_of(self, line: Any) -> Any:
        return self.udiv(line, _INDEX(WORD))

    def in_set(self, sets: Any, number: Any, word: Any) -> Any:
        """The place of a word in a table of sets."""
        return self.add(self.mul(number, self.extract_value(sets.shape, 1)), word)

    def spread(self, value: Any, kind: Any) -> Any:
        lane = self.insert_element(kind(ir.Undefined), self.trunc(value, kind.element), _INDEX(0))
        return self.shuffle_vector(lane, lane, _all(_INTS, 0))

    def pick(self, comparison: str, first: Any, second: Any) -> Any:
        return self.select(self.icmp_signed(comparison, first, second), first, second)

    def variable(self, value: Any) -> Any:
        return cgutils.alloca_once_value(self._builder, value)

    def reduce(self, name: str, value: Any) -> Any:
        lane = value.type.element
        full_name, kind = f"llvm.vector.reduce.{name}.v{LANES}{lane}", [value.type]
        function = cgutils.get_or_insert_function(
            self.module, ir.FunctionType(lane, kind), full_name
        )
        return self.call(function, [value])

    @contextmanager
    def loop(self, stop: Any, step: int = LANES, start: int = 0) -> Iterator[Any]:
        """At least one round. It is short and already wide, so unrolling it would only cost."""
        before, body, after = self.block, self.append_basic_block(), self.append_basic_block()
        self.branch(body)
        self.position_at_end(body)
        at = self.phi(_INDEX)
        yield at
        following = self.add(at, _INDEX(step))
        at.add_incoming(_INDEX(start), before)
        at.add_incoming(following, self.block)
        again = self.cbranch(self.icmp_signed("<", following, stop), body, after)
        plain = self.module.add_metadata(["llvm.loop.unroll.disable"])
        wishes = ir.MDValue(self.module, [], name=str(len(self.module.metadata)))
        wishes.operands = wishes, plain  # LLVM has a loop's wishes begin with themselves
        again.set_metadata("llvm.loop", wishes)
        self.position_at_end(after)


def _compiles(function: Callable[..., Any], result: Any = types.none) -> Callable[[Any], None]:
    """The decorated function gets a `_Code`, arrays as numba's structures, and 64-bit integers."""

    def register(emit: Callable[..., Any]) -> None:
        def typer(a: Any, b: Any, c: Any, d: Any, e: Any = None, f: Any = None) -> Any:
            return result

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            arguments = [
                context.make_array(kind)(context, builder, value)
                if isinstance(kind, types.Array)
                else context.cast(builder, value, kind, types.int64)
                for kind, value in zip(signature.args, values, strict=True)
            ]
            return emit(_Code(builder), *arguments) or context.get_dummy_value()

        type_callable(function)(lambda _: typer)
        lower_builtin(function, types.VarArg(types.Any))(lower)

    return register


@_compiles(vectors.keep_fitting)
def _(code: _Code, members: Any, spans: Any, at: Any, lines: Any, begin: Any, end: Any) -> None:
    begins, ends = code.spread(begin, _SHORTS), code.spread(end, _SHORTS)
    with code.loop(lines) as line:
        here, word = code.add(at, line), code.word_of(line)
        fits = code.and_(
            code.icmp_signed("<=", code.read(spans, here), ends),
            code.icmp_signed(">=", code.read(spans, code.add(here, lines)), begins),
        )
        kept = code.and_(code.read(members, word, _BITS), code.bitcast(fits, _BITS))
        code.write(members, word, kept)


@_compiles(vectors.narrow)
def _(code: _Code, out: Any, old: Any, spans: Any, at: Any, lines: Any) -> None:
    with code.loop(lines) as line:
        for place, comparison in ((line, ">"), (code.add(line, lines), "<")):
            new = code.read(spans, code.add(at, place))
            code.write(out, place, code.pick(comparison, code.read(old, place), new))


@_compiles(vectors.intersect)
def _(code: _Code, out: Any, first: Any, second: Any, lines: Any) -> None:
    with code.loop(code.word_of(lines)) as word:
        code.write(out, word, code.and_(code.read(first, word), code.read(second, word)))


@_compiles(vectors.copy_sets)
def _(code: _Code, out: Any, sets: Any, count: Any, lines: Any) -> None:
    with code.loop(code.word_of(lines)) as word, code.loop(count, step=1) as number:
        place = code.in_set(sets, number, word)
        code.write(out, place, code.read(sets, place))


@_compiles(vectors.find_scarce, types.boolean)
def _(code: _Code, out: Any, sets: Any, count: Any, lines: Any) -> Any:
    none = _all(_SHORTS, 0)
    found = code.variable(none)
    with code.loop(code.word_of(lines)) as word:
        once, twice = code.variable(none), code.variable(none)
        with code.loop(count, step=1, start=1) as number:
            members = code.read(sets, code.in_set(sets, number, word))
            code.store(code.or_(code.load(twice), code.and_(code.load(once), members)), twice)
            code.store(code.or_(code.load(once), members), once)
        scarce = code.and_(code.read(sets, word), code.xor(code.load(twice), _all(_SHORTS, -1)))
        code.write(out, word, scarce)
        code.store(code.or_(code.load(found), scarce), found)
    return code.reduce("or", code.icmp_signed("!=", code.load(found), none))


@_compiles(vectors.best_rank, types.int32)
def _(code: _Code, among: Any, sets: Any, count: Any, weight: Any, lines: Any) -> Any:
    best = code.variable(_all(_INTS, 0))
    with code.loop(lines) as line:
        word = code.word_of(line)
        wanted = code.read(among, word, _BITS)
        with code.if_then(code.icmp_unsigned("!=", wanted, _BITS(0))):
            tally = code.variable(_all(_SHORTS, 0))
            with code.loop(count, step=1, start=1) as number:
                holds = code.bitcast(
                    code.read(sets, code.in_set(sets, number, word), _BITS), _TRUTHS
                )
                more = code.add(so_far := code.load(tally), _all(_SHORTS, 1))
                code.store(code.select(holds, more, so_far), tally)
            options = code.sitofp(code.load(tally), _FLOATS)
            square = code.fmul(options, options)
            for few, own in ((1, FORCED), (0, DEAD)):
                has_few = code.fcmp_ordered("==", options, _all(_FLOATS, few))
                square = code.select(has_few, _all(_FLOATS, own), square)
            score = code.bitcast(code.fdiv(code.read(weight, line, _FLOATS), square), _INTS)
            numbers = code.add(code.spread(line, _INTS), ir.Constant(_INTS, list(range(LANES))))
            rank = code.or_(code.and_(score, _all(_INTS, -MOST_LINES)), numbers)
            rank = code.select(code.bitcast(wanted, _TRUTHS), rank, _all(_INTS, 0))
            code.store(code.pick(">", code.load(best), rank), best)
    return code.reduce("smax", code.load(best))
