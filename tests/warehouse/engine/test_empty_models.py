"""The columns of empty models, which one run keeps for the next."""

import json

from warehouse.engine import empty_models
from warehouse.engine.packs import built_in


def test_saved_columns_are_used_only_if_they_are_sound_and_for_the_same_packs(tmp_path, monkeypatch):
    def in_a_new_process(packs):
        monkeypatch.setattr(empty_models, "_KNOWN", {})
        return empty_models.known_columns(store, packs)

    store, packs = tmp_path / "columns.json", [built_in("peru-ntcse")]
    empty_models.save_columns(store, packs, {"hits": "row_id BIGINT"})
    assert (in_a_new_process(packs), in_a_new_process([])) == ({"hits": "row_id BIGINT"}, {})
    store.write_text(json.dumps(json.loads(store.read_text()) | {"columns": {"hits": "row_id DOUBLE"}}))
    assert in_a_new_process(packs) == {}
