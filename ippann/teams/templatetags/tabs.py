from __future__ import annotations

from django import template
from django.urls import reverse

from ippann.teams.access import MANAGER, REVIEWER, VIEWER, holds

register = template.Library()

_TABS = {
    "project": ("Sentences", VIEWER),
    "search": ("Search", VIEWER),
    "consistency": ("Consistency", VIEWER),
    "disputes": ("Review", REVIEWER),
    "agreement": ("Agreement", REVIEWER),
    "dashboard": ("Dashboard", VIEWER),
    "campaign": ("Campaign", MANAGER),
    "parser": ("Parser", MANAGER),
    "tag_set": ("Tag set", VIEWER),
    "documents": ("Documents", MANAGER),
    "team": ("Team", MANAGER),
    "export_page": ("Export", VIEWER),
}


@register.simple_tag(takes_context=True)
def project_tabs(context: template.Context) -> list[tuple[str, str, bool]]:
    """Each tab's title and address, and whether the page is under it."""
    request, slug = context["request"], context["project"].slug
    tabs = {
        reverse(name, args=[slug]): title
        for name, (title, least) in _TABS.items()
        if holds(request, least)
    }
    current = max((one for one in tabs if request.path.startswith(one)), key=len, default="")
    return [(title, address, address == current) for address, title in tabs.items()]
