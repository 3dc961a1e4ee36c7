"""Who changed a plant's master data or members, or published a plan."""

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from rest_framework import generics, serializers

from accounts.models import Change


class ChangeSerializer(serializers.ModelSerializer):
    user = serializers.CharField(source="username", help_text=_("Empty for a command, or for Haulplan itself."))
    action = serializers.CharField(help_text=", ".join(Change.Action.values))
    old = serializers.DictField(help_text=_("Of one row: the columns that changed, as they were."))
    new = serializers.DictField(help_text=_("Of one row: the columns that changed, as they became."))
    counts = serializers.DictField(child=serializers.IntegerField(), help_text=_("Of a bulk write or an import."))
    differences = serializers.ListField(
        child=serializers.DictField(), help_text=_("Of an import or its undoing: what it did to each table.")
    )

    class Meta:
        model = Change
        fields = read_only_fields = (
            "id",
            "time",
            "user",
            "action",
            "table",
            "row",
            "old",
            "new",
            "counts",
            "source",
            "differences",
        )


class ChangeFilter(filters.FilterSet):
    user = filters.CharFilter(field_name="username")

    class Meta:
        model = Change
        fields = ("user", "action", "table", "row")


class HistoryList(generics.ListAPIView):
    """The plant's history, the newest first."""

    queryset = Change.objects.none()
    serializer_class = ChangeSerializer
    filterset_class = ChangeFilter

    def get_queryset(self) -> QuerySet[Change]:
        return Change.objects.filter(plant__code=self.kwargs["code"])
