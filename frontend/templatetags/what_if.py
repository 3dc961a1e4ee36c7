from django import template

from frontend.templatetags.figures import LEAST_TONNE_KM, figure

register = template.Library()


@register.filter
def beyond(value: float, other: float) -> float:
    return value - other


@register.filter
def signed(value: float) -> str:
    return "±0" if abs(value) < LEAST_TONNE_KM else ("+" if value > 0 else "−") + figure(abs(value))
