"""The kinds of finding about a network."""

from schemas.findings.kinds import Kind

KINDS = {
    "not_calibrated": Kind(
        "provisional", "Give the outage rows a feeder_id or a load point, or remove calibrate from [prediction]."
    ),
    "island": Kind(
        "provisional", "Check its node, and the nodes of the components on its way to a feeder's source_node."
    ),
    "unsupplied_component": Kind("provisional", "Check from_node, to_node and the feeders' source_node."),
    "missing_parameter": Kind(
        "provisional", "Fill in the value, or give the class a row in class_defaults. A rate per km needs length_km."
    ),
    "partial_prediction": Kind("provisional", "Give the missing value in load_points or damage_curves."),
    "mesh_too_dense": Kind(
        "provisional", "Mark the ties that are open as normally_open, or join components in series into one."
    ),
    "prediction_implausible": Kind(
        "provisional", "Check the rates of those components, and the units of their rates and lengths."
    ),
    "closed_loop": Kind("provisional", "If the loop is run open, mark its open switch as normally_open."),
    "overlaps_overstated": Kind(
        "provisional", "Take the rates as upper bounds, or set repair_in_storms = false if crews wait out storms."
    ),
    "zero_length": Kind(
        "provisional", "Give its length_km, or its role if it is a device. A rate per km gives it no faults."
    ),
    "phase_not_understood": Kind("provisional", "Map it to letters such as A or BC under [sources.NAME.values.phase]."),
    "geometry_not_understood": Kind(
        "provisional", "Give WKT in longitude and latitude, or deliver the GIS layer itself."
    ),
    "no_coordinate_system": Kind(
        "provisional", "Give the layer its coordinate system in your GIS, and export it again."
    ),
    "shapes_not_read": Kind("provisional", "Install the extra gis: pip install '.[gis]'"),
    "far_from_network": Kind(
        "provisional", "Check its position, and that its line is in components. Or give it its node."
    ),
    "device_at_junction": Kind(
        "provisional", "Check its nodes in component_parameters. Draw it a little way along the line that it opens."
    ),
    "prediction_failed": Kind(
        "provisional", "The historical tables are complete. Report this fault, and send the network if you can."
    ),
    "dangling_node": Kind("harmless", "If the node is not the end of a line, correct its name.", severity="info"),
    "meshed_part": Kind("harmless", "If the loop is run open, mark its open point as normally_open.", severity="info"),
    "reclosing_time_assumed": Kind(
        "harmless", "Give it switching_hours, if a crew or an operator closes it sooner.", severity="info"
    ),
    "cut_sets_shortened": Kind(
        "harmless", "Lower cut_set_order under [prediction], if the whole list is needed.", severity="info"
    ),
}
