"""The grip that a train's stated force implies."""

import math

from ..train import Train
from ..units import GRAVITY_MPS2, KILO
from .nodes import Node


def adhesion_for(force_kn: float, driven_kg: float, source: Node) -> dict[str, float]:
    """The key `adhesion`, if its default would quietly cap the force that the file states."""
    needed = force_kn * KILO / (driven_kg * GRAVITY_MPS2)
    if needed > 1:
        problem = f"{force_kn:.6g} kN is more than the {driven_kg / KILO:.6g} t on driven axles"
        raise source.error(f"{problem} can grip; check the units of force and mass")
    if needed <= Train.model_fields["adhesion"].default:
        return {}
    adhesion = math.ceil(needed * 100) / 100
    source.account.assume(f"adhesion of {adhesion:g}, which the force of {force_kn:.6g} kN needs")
    return {"adhesion": adhesion}
