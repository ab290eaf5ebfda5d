from __future__ import annotations

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ippann.jobs import queue
from ippann.jobs.models import Job
from ippann.teams.access import (
    MANAGER,
    project_for,
    require,
)


class JobSerializer(serializers.ModelSerializer[Job]):
    class Meta:
        model = Job
        fields = ("id", "kind", "state", "detail", "fraction", "created_at")


class Jobs(generics.ListAPIView[Job]):
    """The unfinished jobs and the latest finished ones, newest first."""

    queryset = Job.objects.none()
    serializer_class = JobSerializer

    def get_queryset(self) -> QuerySet[Job]:
        return project_for(self.request, self.kwargs["slug"], MANAGER).jobs.all()


class Cancel(APIView):
    @extend_schema(request=None, responses=JobSerializer)
    def post(self, request: Request, pk: int) -> Response:
        job = get_object_or_404(Job, pk=pk)
        require(request, job.project, MANAGER)
        queue.cancel(job.project.jobs.filter(pk=pk))
        job.refresh_from_db()
        return Response(JobSerializer(job).data)
