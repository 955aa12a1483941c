"""Compare sequences many bases at a time, on either strand.

Kernels address an array of codes by *signed position*: `+x` is base `x`, and `-x` is its
complement. A strand is then always read by adding 1, and the other strand of the range
`[start, end)` is `[1 - end, 1 - start)`. Position 0 is in the margin, so its sign never matters.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from assemblathon.sequence.codes import COMPLEMENT, Bases, N
from assemblathon.support.jit import helper, signed

WORD_BASES = 8
"""The codes in one machine word, as `word_at` reads them."""
_LANES = 16  # no more than the margin round packed sequences


def _word_at(_context: Any, _bases: Any, _position: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        position, word = arguments[1], ir.IntType(64)
        forward = builder.icmp_signed(">", position, word(0))
        first = builder.select(forward, position, builder.sub(word(-7), position))
        loaded = builder.load(
            builder.bitcast(builder.gep(data, [first]), word.as_pointer()), align=1
        )
        # Reversing all 64 bits reverses the bases and complements each code.
        return builder.select(forward, loaded, builder.lshr(builder.bitreverse(loaded), word(4)))

    return types.uint64(_bases, types.int64), generate


def _first_byte(_context: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        zeros = builder.cttz(arguments[0], ir.IntType(1)(0))
        return builder.lshr(zeros, ir.IntType(64)(3))

    return types.int64(types.uint64), generate


def _first_difference(_context: Any, _query: Any, _q: Any, _truth: Any, _p: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, word = ir.VectorType(ir.IntType(8), _LANES), ir.IntType(64)
        backward = ir.Constant(ir.VectorType(ir.IntType(32), _LANES), list(range(_LANES))[::-1])

        def each(value: int) -> Any:
            return ir.Constant(vector, [value] * _LANES)

        def load(side: int) -> Any:
            array = context.make_array(signature.args[side])(context, builder, arguments[side])
            position = arguments[side + 1]
            forward = builder.icmp_signed(">", position, word(0))
            first = builder.select(forward, position, builder.sub(word(1 - _LANES), position))
            address = builder.bitcast(builder.gep(array.data, [first]), vector.as_pointer())
            codes = builder.load(address, align=1)
            flip = builder.module.declare_intrinsic(
                f"llvm.bitreverse.v{_LANES}i8", fnty=ir.FunctionType(vector, [vector])
            )
            other = builder.call(flip, [builder.shuffle_vector(codes, codes, backward)])
            return builder.select(forward, codes, builder.lshr(other, each(4)))

        ours, theirs = load(0), load(2)
        stops = builder.or_(
            builder.icmp_unsigned("!=", ours, theirs), builder.icmp_unsigned("==", ours, each(N))
        )
        mask = builder.bitcast(stops, ir.IntType(_LANES))
        return builder.zext(builder.cttz(mask, ir.IntType(1)(0)), word)

    return types.int64(_query, types.int64, _truth, types.int64), generate


first_difference = intrinsic(_first_difference)
"""How many of the next 16 codes of two sequences are equal and not N, before one is not."""

word_at = intrinsic(_word_at)
"""The eight codes from a signed position on, the first in the lowest byte."""

first_byte = intrinsic(_first_byte)
"""The index of a word's lowest byte that is not 0, or 8."""


@helper
def base_at(bases: Bases, position: int) -> int:
    return signed(bases[position] if position > 0 else COMPLEMENT[bases[-position]])


@helper
def equal_run(query: Bases, q: int, truth: Bases, p: int, limit: int) -> int:
    """How many codes, at most `limit`, are equal and not N from `q` and `p` on.

    `limit` must keep within the query's record; the truth's separator then ends the run.
    """
    run = 0
    while run < limit:
        equal = first_difference(query, q + run, truth, p + run)
        if equal < _LANES:
            return min(run + equal, limit)
        run += _LANES
    return max(limit, 0)


@helper
def match_run(query: Bases, q: int, truth: Bases, p: int, limit: int) -> int:
    """Like `equal_run`, but an IUPAC code other than N matches each base that it stands for."""
    run = equal_run(query, q, truth, p, limit)
    while run < limit:
        ours, theirs = base_at(query, q + run), base_at(truth, p + run)
        if not ours & theirs or ours == N or theirs == N:
            break
        run += 1
        run += equal_run(query, q + run, truth, p + run, limit - run)
    return run
