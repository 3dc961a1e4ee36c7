from django import template

from planning.services import failed_replan

register = template.Library()
register.simple_tag(failed_replan)
