"""The kinds of finding about a network."""

from schemas.findings.kinds import Kind, harmless, provisional, unknown

_NOT_JOINED = "part of the network has no path to a source"
_LACKING = "a component lacks a rate or a time"
_UNSURE = "it is not sure how the network is connected"


def _of_predictions(caveat: str, remedy: str) -> Kind:
    return provisional(caveat, remedy, "predictions")


KINDS = {
    "not_calibrated": _of_predictions(
        "the prediction could not be calibrated",
        "Give the outage rows a feeder_id or a load point, or remove calibrate from [prediction].",
    ),
    "island": _of_predictions(
        _NOT_JOINED, "Check its node, and the nodes of the components on its way to a feeder's source_node."
    ),
    "unsupplied_component": _of_predictions(_NOT_JOINED, "Check from_node, to_node and the feeders' source_node."),
    "missing_parameter": _of_predictions(
        _LACKING, "Fill in the value, or give the class a row in class_defaults. A rate per km needs length_km."
    ),
    "partial_prediction": _of_predictions(
        "a load point lacks a figure", "Give the missing value in load_points or damage_curves."
    ),
    "mesh_too_dense": _of_predictions(
        "a mesh is too dense to predict in full",
        "Mark the ties that are open as normally_open, or join components in series into one.",
    ),
    "prediction_implausible": _of_predictions(
        "the prediction is beyond all experience",
        "Check the rates of those components, and the units of their rates and lengths.",
    ),
    "closed_loop": _of_predictions(_UNSURE, "If the loop is run open, mark its open switch as normally_open."),
    "overlaps_overstated": _of_predictions(
        "too many overlapping faults are predicted",
        "Take the rates as upper bounds, or set repair_in_storms = false if crews wait out storms.",
    ),
    "zero_length": _of_predictions(
        _LACKING, "Give its length_km, or its role if it is a device. A rate per km gives it no faults."
    ),
    "phase_not_understood": _of_predictions(
        _UNSURE, "Map it to letters such as A or BC under [sources.NAME.values.phase]."
    ),
    "geometry_not_understood": _of_predictions(
        _UNSURE, "Give WKT in longitude and latitude, or deliver the GIS layer itself."
    ),
    "no_coordinate_system": unknown(
        "The layer has no measured lengths. A rate that needs them is empty, and a prediction is then provisional.",
        "Give the layer its coordinate system in your GIS, and export it again.",
    ),
    "shapes_not_read": unknown(
        "The layer gives no lengths and no nodes. What needs them is empty, or a doubt of its own.",
        "Install the extra gis: pip install '.[gis]'",
    ),
    "far_from_network": _of_predictions(
        _UNSURE, "Check its position, and that its line is in components. Or give it its node."
    ),
    "device_at_junction": _of_predictions(
        _UNSURE, "Check its nodes in component_parameters. Draw it a little way along the line that it opens."
    ),
    "prediction_failed": unknown(
        "The predicted tables are empty.",
        "The historical tables are complete. Report this fault, and send the network if you can.",
    ),
    "dangling_node": harmless(
        "Its faults are predicted. If it should lead on, what lies beyond it is an island.",
        "If the node is not the end of a line, correct its name.",
    ),
    "meshed_part": harmless(
        "No device could open the loop, so it is predicted as it is.",
        "If the loop is run open, mark its open point as normally_open.",
    ),
    "reclosing_time_assumed": _of_predictions(
        _LACKING, "Give it switching_hours, if a crew or an operator closes it sooner."
    ),
    "cut_sets_shortened": harmless(
        "The predictions use all the cut sets.", "Lower cut_set_order under [prediction], if the whole list is needed."
    ),
}
