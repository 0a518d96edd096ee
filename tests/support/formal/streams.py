"""The rules of a stream and of the register port, as claims about one end and as the behaviour of the other."""

from amaranth import Array, Mux, Signal, Value

from mho.hw.core import fires


def is_stalled(bench, stream):
    """It was offered and not taken on the last clock, and there was no reset."""
    return bench.past(stream.valid & ~stream.ready & ~bench.reset)


def claim_handshake(bench, name, stream, depth=2):
    stalled, payload = is_stalled(bench, stream), Value.cast(stream.payload)
    bench.claim(f"{name} stays valid", stream.valid, stalled)
    bench.invariant(f"{name} stands still", payload == bench.past(payload), stalled, depth=depth)
    bench.cover(f"{name} is taken after a wait", stalled & stream.ready)


def offer(bench, stream):
    """Anything at any time, but each item stays until it is taken."""
    stalled, payload = is_stalled(bench, stream), Value.cast(stream.payload)
    bench.drive(stream.valid, stalled | bench.any())
    bench.drive(payload, Mux(stalled, bench.past(payload), bench.any(len(payload))))


def is_owed(bench, source, takes, result, gives, *, most=1, cleared=0):
    """Whether `result` has an item due, when each `takes` items of `source` earn it `gives`.

    The debt stops at `most` rounds, which can only make this false sooner.
    """
    m, taken, owed = bench.m, Signal(range(takes)), Signal(range(most * gives + 1))
    completes = fires(source) & (taken == takes - 1)
    with m.If(fires(source)):
        m.d.sync += taken.eq(Mux(completes, 0, taken + 1))
    due = owed - (fires(result) & owed.any()) + Mux(completes, gives, 0)
    m.d.sync += owed.eq(Mux(due > most * gives, most * gives, due))
    with m.If(cleared):
        m.d.sync += [taken.eq(0), owed.eq(0)]
    return owed.any()


def write_in_reset(bench, bus, favourites=()):
    """Any settings, written while the core is held in reset. A search tries small words at the `favourites`."""
    bench.drive(bus.write, bench.reset & bench.any())
    if favourites:
        choice = bench.any(len(favourites).bit_length())
        bench.usually(bus.address, Array(each.address for each in favourites)[choice], 3)
        bench.usually(bus.data, bench.any(2), 2)
