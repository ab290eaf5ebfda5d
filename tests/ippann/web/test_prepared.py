from datetime import timedelta, timezone

from django.db.models import F

from ippann.annotation.models import Action
from ippann.projects.models import Label
from ippann.web.prepared import Prepared


def fields_of(row):
    return {field.attname: getattr(row, field.attname) for field in row._meta.concrete_fields}


def test_it_gives_the_models_that_the_queryset_would_in_one_query(api, django_assert_num_queries):
    def latest(user, sentence):
        own = Action.objects.filter(annotation__sentence=sentence, annotation__user=user)
        return own.filter(version=F("annotation__version")).select_related("annotation")

    api.upload("Birds sing .\nFish swim .")
    api.open(0)
    sentence = api.open(1).relabel(1, "X")["sentence"]
    wanted = latest(api.user.pk, sentence).get()
    with django_assert_num_queries(1):
        (got,) = Prepared(latest)(api.user.pk, sentence)
        assert fields_of(got) == fields_of(wanted)
        assert fields_of(got.annotation) == fields_of(wanted.annotation)
    assert got.arguments["label"] == "X"


def test_every_call_reads_the_database_with_its_own_arguments(api):
    named = Prepared(lambda name: Label.objects.filter(name=name).values_list("kind", "key"))
    assert named("NP") == [("phrase", "")]
    Label.objects.filter(name="NP").update(key="N")
    assert named("NP") == [("phrase", "N")]
    assert named("NN") == [("tag", "")]
    assert named.first("NP' OR ''='") is None


def test_a_time_is_compared_as_the_same_moment_in_any_zone(api):
    api.upload("Birds sing .")
    api.open(0)
    made, tick = Action.objects.get().created_at, timedelta(microseconds=1)
    since = Prepared(lambda time: Action.objects.filter(created_at__gt=time).values_list("kind"))
    for moment in (made, made.astimezone(timezone(timedelta(hours=-5)))):
        assert (since(moment - tick), since(moment)) == ([("proposal",)], [])
