"""The kinds of finding about a network, with their remedies."""

WARNINGS = {
    "island": "Check its node, and the nodes of the components on its way to a feeder's source_node.",
    "unsupplied_component": "Check from_node, to_node and the feeders' source_node.",
    "missing_parameter": "Fill it in, or give the class a row in class_defaults. A rate per km needs length_km.",
    "partial_prediction": "Fill it in, in load_points or damage_curves.",
    "mesh_too_dense": "Mark the ties that are open as normally_open, or join components in series into one.",
    "prediction_failed": "The historical tables are whole. Report this, with the network if you can.",
}

NOTES = {
    "dangling_node": "Nothing, if it is the end of a line. Otherwise correct the node's name.",
    "cut_sets_shortened": "Lower cut_set_order under [prediction], if the whole list is needed.",
}
