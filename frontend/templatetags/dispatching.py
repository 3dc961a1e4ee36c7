from django import template

from planning.services.change_words import describe_run
from planning.services.proposals import open_proposals

register = template.Library()
register.simple_tag(open_proposals)
register.filter("described", describe_run)
