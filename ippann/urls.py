from __future__ import annotations

from django.contrib.auth.views import LogoutView
from django.urls import URLPattern, URLResolver, include, path
from drf_spectacular.views import SpectacularJSONAPIView

from ippann.accounts import views as accounts
from ippann.annotation import api as annotation_api
from ippann.campaigns import api as campaigns_api
from ippann.campaigns import views as campaigns
from ippann.checking import api as checking_api
from ippann.checking import views as checking
from ippann.counts import api as counts_api
from ippann.counts import views as counts
from ippann.counts.metadata_page import metadata
from ippann.dashboard import api as dashboard_api
from ippann.dashboard import views as dashboard
from ippann.editor import api as editor_api
from ippann.editor import views as editor
from ippann.guides import api as guides_api
from ippann.guides import views as guides
from ippann.home import api as home_api
from ippann.home import documents
from ippann.home import views as home
from ippann.home.health import healthz
from ippann.home.setup import setup
from ippann.job_control import api as jobs_api
from ippann.job_control import views as jobs
from ippann.learning import api as learning_api
from ippann.learning import views as learning
from ippann.releases import api as releases_api
from ippann.releases import views as releases
from ippann.review import api as review_api
from ippann.review import views as review
from ippann.revisions import api as revisions_api
from ippann.revisions import views as revisions
from ippann.revisions import violation_views
from ippann.rulebook import api as rulebook_api
from ippann.rulebook import views as rulebook
from ippann.schemes import api as schemes_api
from ippann.schemes import views as schemes
from ippann.search import api as search_api
from ippann.search import definitions
from ippann.search import views as search
from ippann.syncing import api as syncing_api
from ippann.tag_sets import api as tag_sets_api
from ippann.tag_sets import labels
from ippann.tag_sets import views as tag_sets
from ippann.teams import api as teams_api
from ippann.teams import views as teams
from ippann.transfer import api as transfer_api
from ippann.transfer import views as transfer
from ippann.updates import api as updates_api
from ippann.updates import views as updates

api: list[URLPattern | URLResolver] = [
    # Routes are tried in order, and these follow every key press.
    path("sentences/<int:pk>/annotation/", include(annotation_api.routes)),
    path("schema/", SpectacularJSONAPIView.as_view()),
    path("projects/", home_api.Projects.as_view()),
    path("projects/<slug:slug>/", home_api.ProjectDetail.as_view()),
    path("projects/<slug:slug>/documents/", transfer_api.Documents.as_view()),
    path("projects/<slug:slug>/restore/", home_api.RestoreProject.as_view()),
    path("projects/<slug:slug>/documents/<int:pk>/", home_api.DocumentDetail.as_view()),
    path("projects/<slug:slug>/documents/<int:pk>/restore/", home_api.RestoreDocument.as_view()),
    path("projects/<slug:slug>/documents/<int:pk>/update/", updates_api.UpdateDocument.as_view()),
    path("projects/<slug:slug>/guides/", guides_api.Guides.as_view()),
    path("projects/<slug:slug>/members/", teams_api.Members.as_view()),
    path("projects/<slug:slug>/invitations/", teams_api.Invitations.as_view()),
    path("projects/<slug:slug>/invitations/<int:pk>/", teams_api.InvitationDetail.as_view()),
    path("projects/<slug:slug>/sentences/", home_api.Sentences.as_view()),
    path("projects/<slug:slug>/export/", transfer_api.Export.as_view(), name="export"),
    path("projects/<slug:slug>/export/notes/", transfer_api.ExportNotes.as_view()),
    path("projects/<slug:slug>/sync/", syncing_api.SyncProject.as_view()),
    path("projects/<slug:slug>/sync/<int:pk>/", syncing_api.SyncDocument.as_view()),
    path("projects/<slug:slug>/releases/", releases_api.Releases.as_view()),
    path("projects/<slug:slug>/releases/<int:pk>/", releases_api.ReleaseDetail.as_view()),
    path("projects/<slug:slug>/releases/<int:pk>/changes/", releases_api.Changes.as_view()),
    path(
        "projects/<slug:slug>/releases/<int:pk>/export/",
        releases_api.ReleaseFile.as_view(),
        name="release_file",
    ),
    path("projects/<slug:slug>/scheme/", schemes_api.ProjectScheme.as_view()),
    path("projects/<slug:slug>/tag-set/", tag_sets_api.TagSet.as_view()),
    path("projects/<slug:slug>/models/", learning_api.Versions.as_view()),
    path(
        "projects/<slug:slug>/models/<slug:key>/",
        learning_api.VersionFile.as_view(),
        name="model_file",
    ),
    path("projects/<slug:slug>/models/<slug:key>/use/", learning_api.Use.as_view()),
    path("projects/<slug:slug>/learning/", learning_api.Settings.as_view()),
    path("projects/<slug:slug>/train/", learning_api.Train.as_view()),
    path("projects/<slug:slug>/jobs/", jobs_api.Jobs.as_view()),
    path("jobs/<int:pk>/cancel/", jobs_api.Cancel.as_view()),
    path("projects/<slug:slug>/campaign/", campaigns_api.CampaignDetail.as_view()),
    path("projects/<slug:slug>/next/", campaigns_api.Next.as_view()),
    path("projects/<slug:slug>/checking/", checking_api.Checking.as_view()),
    path("projects/<slug:slug>/checking/tradeoff/", checking_api.Tradeoff.as_view()),
    path("projects/<slug:slug>/effort/", dashboard_api.Effort.as_view()),
    path("projects/<slug:slug>/conflicts/", review_api.FileConflicts.as_view()),
    path("projects/<slug:slug>/conflicts/<int:pk>/", review_api.FileConflict.as_view()),
    path("projects/<slug:slug>/agreement/", review_api.Agreement.as_view()),
    path("projects/<slug:slug>/search/", search_api.Search.as_view()),
    path("projects/<slug:slug>/definitions/", definitions.Definitions.as_view()),
    path("projects/<slug:slug>/counts/", counts_api.Counts.as_view()),
    path("projects/<slug:slug>/queries/", counts_api.Queries.as_view()),
    path("projects/<slug:slug>/queries/<int:pk>/", counts_api.QueryDetail.as_view()),
    path("projects/<slug:slug>/metadata/", counts_api.Metadata.as_view()),
    path("projects/<slug:slug>/consistency/", search_api.Report.as_view()),
    path("projects/<slug:slug>/revisions/", revisions_api.Revisions.as_view()),
    path("projects/<slug:slug>/revisions/<int:pk>/", revisions_api.RevisionDetail.as_view()),
    path("projects/<slug:slug>/revisions/<int:pk>/undo/", revisions_api.Undo.as_view()),
    path("projects/<slug:slug>/rules/", rulebook_api.Rules.as_view()),
    path("projects/<slug:slug>/rules/<int:pk>/", rulebook_api.RuleDetail.as_view()),
    path("projects/<slug:slug>/rules/file/", rulebook_api.RulesFile.as_view(), name="rules_file"),
    path("projects/<slug:slug>/waivers/", rulebook_api.Waivers.as_view()),
    path("projects/<slug:slug>/waivers/<int:pk>/", rulebook_api.WaiverDetail.as_view()),
    path("sentences/<int:pk>/review/", review_api.Review.as_view()),
    path("sentences/<int:pk>/conflicts/", review_api.Conflicts.as_view()),
    path("sentences/<int:pk>/send-back/", review_api.SendBack.as_view()),
    path("sentences/<int:pk>/history/", review_api.History.as_view()),
    path("sentences/<int:pk>/context/", editor_api.Context.as_view(), name="context"),
    path("sentences/<int:pk>/annotation/question/", checking_api.NextQuestion.as_view()),
]

urlpatterns = [
    path("", home.project_list, name="projects"),
    path("sample/", home.add_sample, name="sample"),
    path("projects/<slug:slug>/", home.project_detail, name="project"),
    path("projects/<slug:slug>/preview/", transfer.preview_import, name="preview_import"),
    path("projects/<slug:slug>/settings/", home.project_settings, name="project_settings"),
    path("projects/<slug:slug>/export/", transfer.export, name="export_page"),
    path("projects/<slug:slug>/releases/", releases.releases, name="releases"),
    path("projects/<slug:slug>/releases/<int:pk>/", releases.release, name="release"),
    path("projects/<slug:slug>/releases/compare/", releases.compare, name="compare_releases"),
    path("projects/<slug:slug>/tag-set/", tag_sets.tag_set, name="tag_set"),
    path("projects/<slug:slug>/tag-set/scheme/", schemes.scheme_page, name="scheme"),
    path("projects/<slug:slug>/tag-set/heads/", tag_sets.heads, name="heads"),
    path("projects/<slug:slug>/tag-set/label/", labels.label_page, name="label"),
    path("projects/<slug:slug>/tag-set/uses/", labels.uses, name="uses"),
    path("projects/<slug:slug>/parser/", learning.parser, name="parser"),
    path("projects/<slug:slug>/parser/compare/", learning.compare, name="compare"),
    path("projects/<slug:slug>/parser/grammar/", learning.grammar, name="grammar"),
    path("projects/<slug:slug>/campaign/", campaigns.campaign, name="campaign"),
    path("projects/<slug:slug>/checking/", checking.checking, name="checking"),
    path("projects/<slug:slug>/checking/next/", checking.next_check, name="next_check"),
    path("projects/<slug:slug>/dashboard/", dashboard.dashboard, name="dashboard"),
    path(
        "projects/<slug:slug>/dashboard/<slug:grouping>.csv", dashboard.table, name="effort_table"
    ),
    path("jobs/<int:pk>/cancel/", jobs.cancel, name="cancel_job"),
    path("projects/<slug:slug>/next/", campaigns.next_sentence, name="next"),
    path("sentences/<int:pk>/", editor.editor, name="editor"),
    path("sentences/<int:pk>/history/", review.history, name="history"),
    path("sentences/<int:pk>/review/", review.review, name="review"),
    path("sentences/<int:pk>/review/next/", review.next_dispute, name="next_dispute"),
    path("sentences/<int:pk>/conflicts/", review.settle_conflicts, name="conflicts"),
    path("sentences/<int:pk>/send-back/", review.send_back, name="send_back"),
    path("projects/<slug:slug>/review/", review.disputes, name="disputes"),
    path("projects/<slug:slug>/agreement/", review.agreement, name="agreement"),
    path("projects/<slug:slug>/search/", search.search, name="search"),
    path("projects/<slug:slug>/search/next/", search.next_hit, name="next_hit"),
    path("projects/<slug:slug>/search/definitions/", definitions.page, name="definitions"),
    path("projects/<slug:slug>/counts/", counts.counts, name="counts"),
    path("projects/<slug:slug>/counts/hits/", counts.hits, name="counted_hits"),
    path("projects/<slug:slug>/counts/query/", counts.query, name="query"),
    path("projects/<slug:slug>/counts/metadata/", metadata, name="metadata"),
    path("projects/<slug:slug>/revisions/", revisions.revise, name="revise"),
    path("projects/<slug:slug>/revisions/<int:pk>/", revisions.revision, name="revision"),
    path("projects/<slug:slug>/consistency/", revisions.consistency, name="consistency"),
    path("projects/<slug:slug>/consistency/rules/", violation_views.queue, name="violations"),
    path("projects/<slug:slug>/rules/", rulebook.rules, name="rules"),
    path("projects/<slug:slug>/rules/new/", rulebook.rule, name="new_rule"),
    path("projects/<slug:slug>/rules/<int:pk>/", rulebook.rule, name="rule"),
    path("projects/<slug:slug>/rules/preview/", rulebook.preview, name="rule_preview"),
    path("projects/<slug:slug>/rules/waivers/", rulebook.waiver_list, name="waivers"),
    path("projects/<slug:slug>/documents/", documents.documents, name="documents"),
    path(
        "projects/<slug:slug>/documents/<int:pk>/update/",
        updates.update_document,
        name="update_document",
    ),
    path("projects/<slug:slug>/documents/updates/", updates.all_offers, name="offers"),
    path("projects/<slug:slug>/documents/updates/<int:pk>/", updates.offer, name="offer"),
    path(
        "projects/<slug:slug>/review/conflicts/<int:pk>/",
        review.file_conflict,
        name="file_conflict",
    ),
    path("projects/<slug:slug>/guides/", guides.guides, name="guides"),
    path("projects/<slug:slug>/delete/", documents.delete_project, name="delete_project"),
    path("projects/<slug:slug>/restore/", documents.restore_project, name="restore_project"),
    path("projects/<slug:slug>/team/", teams.team, name="team"),
    path("join/<str:secret>/", teams.join, name="join"),
    path("account/", accounts.account, name="account"),
    path("users/", accounts.users, name="users"),
    path("reset/", accounts.Forgotten.as_view(), name="forgotten"),
    path("reset/<uidb64>/<token>/", accounts.Reset.as_view(), name="password_reset_confirm"),
    path("setup/<str:token>/", setup, name="setup"),
    path("login/", accounts.Login.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("healthz", healthz),
    path("api/v1/", include(api)),
]
