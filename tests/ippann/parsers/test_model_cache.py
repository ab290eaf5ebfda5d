import weakref

from ippann.annotation.first_proposal import resumed
from ippann.projects.models import Sentence


def test_a_sentence_keeps_its_charts_until_it_is_confirmed(api):
    api.upload("Gulls circle the harbour .")
    annotator = api.open()
    analysis = weakref.ref(resumed(Sentence.objects.get(), api.user).editor.analysis)
    annotator.relabel(1, "X")
    assert resumed(Sentence.objects.get(), api.user).editor.analysis is analysis()
    annotator.do("confirm")
    assert resumed(Sentence.objects.get(), api.user).editor.analysis is not analysis()
