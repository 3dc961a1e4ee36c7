"""Turns the engine's sentences into text, in the plant's time zone and the reader's language."""

from collections.abc import Callable, Iterable, Mapping

from planning.engine.plan import Sentence
from planning.engine.scenario import Settings

Translate = Callable[[str], str]


def gettext_noop(text: str) -> str:
    """Mark a template for translation. Message extractors know this name, and the engine needs no Django for it."""
    return text


def say(template: str, **facts: str | float) -> tuple[Sentence, ...]:
    """One sentence, with plain Python values: plans are stored as JSON."""
    return (Sentence(template, {name: v if isinstance(v, str) else round(float(v), 6) for name, v in facts.items()}),)


class Worded(str):
    """An English text that keeps its template and facts, so that it can be said again in another language."""

    template: str
    facts: dict[str, str]


def worded(template: str, **facts: object) -> Worded:
    text = Worded(template.format_map(facts))
    text.template, text.facts = template, {name: str(fact) for name, fact in facts.items()}
    return text


def parts_of(text: str) -> tuple[str, dict[str, str]]:
    """The template and facts of a note or a refusal. One that was stored as plain text is its own only fact."""
    return (text.template, text.facts) if isinstance(text, Worded) else ("{text}", {"text": text})


def reworded(text: str, translate: Translate) -> str:
    template, facts = parts_of(text)
    return translate(template).format_map(facts)


DURATION_PARTS = (
    (86_400, gettext_noop("{count} d")),
    (3_600, gettext_noop("{count} h")),
    (60, gettext_noop("{count} min")),
    (1, gettext_noop("{count} s")),
)
BEYOND_CALENDAR = gettext_noop("{duration} from the start")
DATE = gettext_noop("{year}-{month}-{day}")
DECIMAL = gettext_noop("{whole}.{fraction}")


def render(sentences: Iterable[Sentence], settings: Settings, translate: Translate = str) -> str:
    """The sentences as one text. `translate` gets each English template and returns the one to fill in."""
    return " ".join(
        translate(sentence.template).format_map(
            {name: _fact(name, sentence.facts, settings, translate) for name in sentence.facts}
        )
        for sentence in sentences
    )


def _fact(name: str, facts: Mapping[str, str | float], settings: Settings, translate: Translate) -> str:
    value = facts[name]
    if isinstance(value, str):
        return value
    if name.endswith("_at"):
        return _moment(value, settings, translate)
    if name.endswith("_s"):
        return _duration(value, translate)
    if name.endswith("quantity") and facts.get("unit"):
        return f"{_number(value, translate)} {facts['unit']}"
    return _number(value, translate)


def _moment(seconds: float, settings: Settings, translate: Translate) -> str:
    try:
        moment = settings.moment(round(seconds))
    except OverflowError:
        return translate(BEYOND_CALENDAR).format(duration=_duration(seconds, translate))
    clock = moment.strftime("%H:%M:%S")
    if moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset():  # the hour that comes twice
        clock += moment.strftime(" %Z")
    if moment.date() == settings.moment(0).date():
        return clock
    year, month, day = moment.date().isoformat().split("-")
    return f"{translate(DATE).format(year=year, month=month, day=day)} {clock}"


def _duration(seconds: float, translate: Translate) -> str:
    rest = round(seconds)
    if abs(seconds) < 1 or rest < 0:  # "0 s late" would read as a contradiction
        return translate(DURATION_PARTS[-1][1]).format(count=_number(round(seconds, 3), translate))
    parts = []
    for size, template in DURATION_PARTS:
        count, rest = divmod(rest, size)
        if count:
            parts.append(translate(template).format(count=count))
    return " ".join(parts)


def _number(value: float, translate: Translate) -> str:
    whole, _, fraction = f"{value:.{3 if abs(value) >= 1 else 6}f}".rstrip("0").partition(".")
    return translate(DECIMAL).format(whole=whole, fraction=fraction) if fraction else whole
