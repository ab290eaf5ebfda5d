"""A project's pages, grouped by what people come to do."""

from __future__ import annotations

from typing import NamedTuple

from django import template
from django.urls import reverse

from ippann.teams.access import MANAGER, REVIEWER, VIEWER, holds

register = template.Library()

# Under each group, a line for each page: its route's name, its title, and the least role.
_TABS = {
    "Corpus": {
        "project": ("Sentences", VIEWER),
        "search": ("Search", VIEWER),
        "counts": ("Counts", VIEWER),
        "checking": ("Quick check", VIEWER),
        "tag_set": ("Tag set", VIEWER),
        "export_page": ("Export", VIEWER),
        "releases": ("Releases", VIEWER),
    },
    "Review": {
        "disputes": ("Disputes", REVIEWER),
        "agreement": ("Agreement", REVIEWER),
        "consistency": ("Consistency", VIEWER),
        "rules": ("Rules", REVIEWER),
        "revise": ("Revise", REVIEWER),
    },
    "Dashboard": {
        "dashboard": ("Dashboard", VIEWER),
    },
    "Manage": {
        "documents": ("Documents", MANAGER),
        "guides": ("Guides", MANAGER),
        "team": ("Team", MANAGER),
        "campaign": ("Campaign", MANAGER),
        "parser": ("Parser", MANAGER),
        "project_settings": ("Settings", MANAGER),
    },
}


class Tab(NamedTuple):
    title: str
    address: str
    current: bool
    pages: tuple[Tab, ...] = ()


@register.simple_tag(takes_context=True)
def project_tabs(context: template.Context) -> list[Tab]:
    """Return the tabs that the user's role may see.

    A group's tab leads to its first page. If the role may see only one page of a group, that page
    is shown in the group's place.
    """
    request, slug = context["request"], context["project"].slug
    addresses = {name: reverse(name, args=[slug]) for pages in _TABS.values() for name in pages}
    above = (address for address in addresses.values() if request.path.startswith(address))
    current = max(above, key=len, default="")
    tabs: list[Tab] = []
    for group, pages in _TABS.items():
        own = tuple(
            Tab(title, addresses[name], addresses[name] == current)
            for name, (title, least) in pages.items()
            if holds(request, least)
        )
        if len(own) > 1:
            tabs.append(Tab(group, own[0].address, any(page.current for page in own), own))
        else:
            tabs += own
    return tabs
