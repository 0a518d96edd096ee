"""The trip logic core."""

from types import SimpleNamespace
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import stream
from amaranth.lib.wiring import In, Out

from ..model.formats import COUNT_BITS, LOOPS, TIMER_BITS, Parameters
from . import register_map, registers, swing
from .core import Core, fires
from .formats import FAST, GUARD, STATUS, View, decision_layout, delayed, held, inside_layout
from .registers import LogicSettings
from .timers import Timers, after


class TripLogic(Core):
    """Takes six loops' zones and any `fast` verdict, and gives a `decision` and a `status`.

    Then it takes the `guard` for the next sample.
    `transfer` is read with the guard, and `received` must stand still until the decision. Both payloads hold between
    samples, so their bits can drive pins. No multipliers.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        super().__init__(
            {
                "registers": In(registers.port),
                "inside": In(stream.Signature(inside_layout(parameters))),
                "fast": In(stream.Signature(FAST)),
                "guard": In(stream.Signature(GUARD)),
                "transfer": In(1),
                "received": In(1),
                "decision": Out(stream.Signature(decision_layout(parameters))),
                "status": Out(stream.Signature(STATUS)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        zones, areas = self._parameters.zones, self._parameters.areas
        timers, setting = Timers(m), LogicSettings(m, self.registers, self._parameters)
        inside, counting = self._sequence(m, timers, setting)
        guard = GUARD(delayed(m, self.guard.payload.as_value(), fires(self.guard), reset_less=False))
        # Separate signals: one whose fields fed one another would look like a loop to a simulator.
        status = SimpleNamespace(**{name: Signal(field.width, name=f"status_{name}") for name, field in STATUS})
        for name in ("open_poles", "fuse_blown", "closing", "forward", "reverse", "loaded"):
            m.d.comb += getattr(status, name).eq(guard[name])
        if setting.built("adaptive"):
            m.d.comb += status.transfer.eq(
                delayed(m, self.transfer & setting.on("adaptive"), fires(self.guard), reset_less=False)
            )
        if setting.built("power_swing"):
            boxes = [inside[area::areas] for area in range(zones, areas)]
            m.d.comb += status.swing.eq(swing.swing_blocks(timers, boxes, guard, setting))

        believed = _believed(timers, [inside[zone::areas] for zone in range(zones)], guard, setting)
        allowed = _allowed(timers, guard, status, setting, zones)
        security = register_map.SECURITY.storage(m, self.registers, COUNT_BITS)
        counted = [
            self._count(m, zone, believed[zone], allowed[zone], guard, security, counting) for zone in range(zones)
        ]
        pickup, sure, expired = (Cat(each) for each in zip(*counted, strict=True))

        piloted = Const(0, zones)
        if setting.built("cvt_security"):
            m.d.comb += status.cvt_hold.eq(_cvt_hold(m, timers, sure[0], pickup[0], guard, setting))
        if setting.built("switch_onto_fault"):
            hurried = guard.closing & (sure & setting["closing_zones"]).any()
            m.d.comb += status.closing_trip.eq((pickup[0] & guard.closed_onto_fault) | hurried)
        if setting.built("teleprotection"):
            permitted = self._teleprotection(m, timers, pickup, status, setting)
            piloted = sure & setting["pilot_zones"] & permitted.replicate(zones)
            m.d.comb += status.pilot_trip.eq(piloted.any())
        timed = sure & expired & ~Cat(status.cvt_hold, Const(0, zones - 1))
        fast = Const(0, len(LOOPS))
        if setting.built("fast_zone"):
            may_be_fast = guard.fresh & allowed[0] & (guard.unbalanced | ~setting.on("single_pole"))
            fast = timers.staged(Mux(may_be_fast, self.fast.payload.loops & guard.selected, 0))
            m.d.comb += status.fast_trip.eq(fast.any())
        firing = timers.staged(timed | piloted | status.closing_trip | status.fast_trip)

        flowing: View = guard.carrying.any()
        if setting.built("single_pole"):
            quick, slow = timers.staged(piloted | timed[0]), timers.staged(timed[1:].any())
            loops = Cat((Cat(each[loop] for each in believed) & quick).any() for loop in range(len(LOOPS)))
            takes_all = timers.staged((slow & ~quick.any()) | status.closing_trip)
            poles = _poles(timers, timers.staged(loops | fast), firing.any(), takes_all, pickup, guard, setting)
            flowing = Mux(setting.on("single_pole"), poles.any(), flowing)
        else:
            poles = Const(0, 3)
        trip = firing | (self.decision.payload.trip & (pickup | flowing.replicate(zones)))
        m.d.comb += status.poles.eq(Mux(setting.on("single_pole"), poles, Mux(trip.any(), 0b111, 0)))
        with m.If(timers.tick):
            m.d.sync += [self.decision.payload.trip.eq(trip), self.status.payload.eq(Cat(vars(status).values()))]
        m.d.comb += self.decision.payload.pickup.eq(pickup)
        return m

    def _sequence(self, m: Module, timers: Timers, setting: LogicSettings) -> tuple[View, View]:
        """Every loop's areas, and the pulse on which the zones count. It also drives the tick."""
        areas = self._parameters.areas
        inside, loops = held(len(LOOPS) * areas, "inside"), Signal(range(len(LOOPS)))
        complete, collected, has_fast = Signal(), Signal(), self.fast.valid | (not setting.built("fast_zone"))
        m.d.comb += self.fast.ready.eq(timers.tick)
        counting = after(m, complete, 2 + setting.built("single_pole"))
        staging = 2 + 2 * setting.built("teleprotection") + 4 * setting.built("single_pole")
        m.d.comb += timers.tick.eq(
            after(m, counting, max(staging, swing.SETTLING_CLOCKS * setting.built("power_swing")))
        )
        with m.FSM():
            with m.State("collect"):
                m.d.comb += self.inside.ready.eq(~collected)
                is_last = fires(self.inside) & (loops == len(LOOPS) - 1)
                with m.If(fires(self.inside)):
                    m.d.sync += inside.eq(Cat(inside[areas:], self.inside.payload.zones))
                    m.d.sync += [loops.eq(Mux(is_last, 0, loops + 1)), collected.eq(is_last)]
                with m.If((is_last | collected) & has_fast):
                    m.d.comb += complete.eq(1)
                    m.d.sync += collected.eq(0)
                    m.next = "decide"
            with m.State("decide"):
                with m.If(timers.tick):
                    m.next = "decision"
            for state, following in (("decision", "status"), ("status", "guard")):
                with m.State(state):
                    m.d.comb += getattr(self, state).valid.eq(1)
                    with m.If(getattr(self, state).ready):
                        m.next = following
            with m.State("guard"):
                m.d.comb += self.guard.ready.eq(1)
                with m.If(self.guard.valid):
                    m.next = "collect"
        return inside, counting

    def _count(
        self, m: Module, zone: int, believed: View, allowed: View, guard: View, security: View, counting: View
    ) -> tuple[View, View, View]:
        """Whether a zone is picked up, whether this sample confirms it, and whether its time has run out."""
        picked_up = Signal()
        overcurrent = guard.closed_onto_fault & (zone == 0)
        sealed = picked_up & guard.carrying.all()
        seen = delayed(m, overcurrent | (allowed & Mux(guard.polarised, believed.any(), sealed)))
        firm_now = Mux(guard.polarised, (believed & guard.steady).any(), sealed & guard.steady.all())
        firm = delayed(m, overcurrent | (allowed & firm_now))

        # `run` is how long the evidence will have disagreed with the pickup, if it does at this sample.
        run, elapsed = Signal(COUNT_BITS, init=1), held(TIMER_BITS, "elapsed")
        long_enough = delayed(m, (run == security) | (security == 0))
        expired = elapsed == register_map.DELAYS[zone].storage(m, self.registers, TIMER_BITS)
        with m.If(counting):
            disagrees = Mux(picked_up, ~seen, firm)
            m.d.sync += run.eq(Mux(disagrees & ~long_enough, run + 1, 1))
            with m.If(disagrees & long_enough):
                m.d.sync += picked_up.eq(~picked_up)
            with m.If(~picked_up):
                m.d.sync += elapsed.eq(0)
            with m.Elif(~expired):
                m.d.sync += elapsed.eq(elapsed + 1)
        return picked_up, picked_up & firm, expired

    def _teleprotection(self, m: Module, timers: Timers, pickup: View, status: View, setting: LogicSettings) -> View:
        behind, sends, ahead = (
            (pickup & setting[name]).any() for name in ("reverse_zones", "sending_zones", "pilot_zones")
        )
        blocks, is_on = setting["pilot_blocks"], setting.on("teleprotection")
        held_off = timers.staged(timers.off_delay(behind, setting["pilot_reversal"]))
        m.d.comb += status.send.eq(is_on & Mux(blocks, held_off, sends & ~held_off))
        return timers.staged(
            is_on & timers.on_delay(ahead & ~held_off & (self.received ^ blocks), setting["pilot_wait"])
        )


def _cvt_hold(m: Module, timers: Timers, sure: View, pickup: View, guard: View, setting: LogicSettings) -> View:
    evidence, limits = Signal(), [setting["cvt_late_delay"], setting["cvt_delay"], Cat(0, setting["cvt_delay"])]
    late_done, weak_done, faint_done = timers.weighed(evidence, pickup, limits)
    m.d.comb += evidence.eq(sure & (guard.polarised | late_done))
    waits = (guard.overdue & ~late_done) | (guard.weak & ~weak_done) | (guard.faint & ~faint_done)
    return pickup & (waits | (guard.backward & setting["forward_zones"][0]))


def _believed(timers: Timers, inside: list[View], guard: View, setting: LogicSettings) -> list[View]:
    """For each zone, a bit per loop."""
    believed = [each & guard.selected for each in inside]
    if not setting.built("single_pole"):
        return believed
    two = Cat((each[:3] & each[:3].rotate_left(1)).any() for each in believed).any()
    distrusted = timers.staged(two & guard.open_poles.any())
    return [Cat(each[:3] & ~distrusted.replicate(3), each[3:]) for each in believed]


def _allowed(timers: Timers, guard: View, status: View, setting: LogicSettings, zones: int) -> View:
    blocked = Mux(~guard.measuring | guard.fuse_blown | guard.loaded, (1 << zones) - 1, 0)
    for element, blocks, mask in (
        ("negative_sequence", guard.reverse, "forward_zones"),
        ("negative_sequence", guard.forward, "reverse_zones"),
        ("power_swing", status.swing, "swing_zones"),
        ("adaptive", status.transfer, "adaptive_zones"),
    ):
        if setting.built(element):
            blocked = Mux(blocks, setting[mask], 0) | blocked
    return timers.staged(~blocked)


def _poles(
    timers: Timers, loops: View, firing: View, takes_all: View, pickup: View, guard: View, setting: LogicSettings
) -> View:
    ground = loops[:3]
    is_single = ground.any() & ~(ground & ground.rotate_left(1)).any() & ~loops[3:].any() & ~takes_all
    released = timers.staged(~guard.carrying & ~pickup.any().replicate(3))
    own = timers.staged(timers.latch(ground & is_single.replicate(3), released))
    just_released = (timers.previous(own) & ~own).any()
    reclaiming = timers.off_delay(guard.open_poles.any() | just_released, setting["reclaim"])
    three = timers.staged(firing & (timers.staged(~is_single) | reclaiming | (own & own.rotate_left(1)).any()))
    return timers.staged(own | timers.latch(three.replicate(3), released))
