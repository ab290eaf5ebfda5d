"""A state is decoded once, and shared by the requests that read it."""

from datetime import timedelta

from ippann.annotation.models import Action
from parser_core.editing import State


def test_requests_share_a_decoded_state_and_none_of_them_changes_it(api):
    api.upload("The old man tried to see the boats .")
    annotator = api.open()
    annotator.do("insert", position=1, label="NP")
    annotator.relabel(1, "X")
    annotator.do("undo")
    annotator.do("confirm")
    edits = Action.objects.filter(state__isnull=False)
    assert len(edits) >= 3
    for action in edits:
        assert action.decoded is Action.objects.get(pk=action.pk).decoded
        assert action.decoded.state.to_json() == State.from_json(action.state).to_json()
        assert action.decoded.tree == State.from_json(action.state).entry.to_json()


def test_an_id_that_comes_again_after_a_restore_is_not_taken_for_the_old_action(api):
    api.upload("Birds sing .")
    api.open().relabel(1, "X")
    first, second = Action.objects.order_by("version")
    before = first.decoded.state
    first.state, first.created_at = second.state, first.created_at + timedelta(microseconds=1)
    assert first.decoded.state.nodes == second.decoded.state.nodes != before.nodes
