"""Draws Vega-Lite charts, in a process of its own, since the engine can abort it."""

import vl_convert


def draw(spec: str) -> str:
    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])


# The first chart starts the engine, which can happen while the run is still busy elsewhere.
draw('{"data": {"values": []}, "mark": "bar"}')
