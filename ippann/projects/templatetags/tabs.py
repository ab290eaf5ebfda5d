from __future__ import annotations

from django import template
from django.urls import reverse

register = template.Library()

_TABS = {
    "project": "Sentences",
    "dashboard": "Dashboard",
    "campaign": "Campaign",
    "parser": "Parser",
    "tag_set": "Tag set",
    "export_page": "Export",
}


@register.simple_tag(takes_context=True)
def project_tabs(context: template.Context) -> list[tuple[str, str, bool]]:
    """Each tab's title and address, and whether the page is under it."""
    path = context["request"].path
    addresses = {reverse(name, args=[context["project"].slug]): name for name in _TABS}
    current = max((one for one in addresses if path.startswith(one)), key=len, default="")
    return [(_TABS[name], address, address == current) for address, name in addresses.items()]
