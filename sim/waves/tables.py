"""The 24 test faults of Vázquez and Castruita's Tables II and III."""

from .scenario import WaveScenario

# The point on the wave in ms, the distance in km, and in Table III the resistance in ohms.
_SOLID = {
    "line": ((14, 8), (7, 88), (6, 70), (13.4, 24), (9, 190), (5.9, 143)),
    "next-line": ((9.9, 30), (14.3, 135), (13.1, 192), (12, 6), (11, 95), (4, 110)),
}
_GROUNDED = {
    "line": ((9, 90, 20), (4, 88, 40), (3, 70, 60), (10.9, 24, 20), (4.8, 190, 40), (8.6, 143, 60)),
    "next-line": ((2.4, 30, 20), (11.1, 135, 40), (6, 139, 60), (13, 145, 20), (9, 95, 40), (3, 195, 60)),
}


def paper_faults(system: WaveScenario) -> list[WaveScenario]:
    """The paper does not say where an external distance starts. Here it is at the far bus."""
    return [
        system.with_fault(
            type=kind, on=on, distance_km=km, angle_deg=0.36 * system.system.frequency_hz * ms, ground_ohm=sum(ohms)
        )
        for kind, table in (("ABC", _SOLID), ("AG", _GROUNDED))
        for on, rows in table.items()
        for ms, km, *ohms in rows
    ]
