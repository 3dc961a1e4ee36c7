from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from planning.api.errors import ProblemSerializer
from planning.api.paging import Pages
from planning.models import Posting
from planning.services.feed.postings import UnknownCursor, read_postings
from plant.models import Plant


class CursorSerializer(serializers.Serializer):
    after = serializers.IntegerField(default=0, min_value=0, max_value=2**62, help_text="The last answer's `cursor`.")
    page_size = serializers.IntegerField(default=Pages.page_size, min_value=1, max_value=Pages.max_page_size)


class PostingSerializer(serializers.ModelSerializer):
    user = serializers.CharField(source="username")
    orders = serializers.DictField(child=serializers.FloatField(), help_text="Each order's planned share of the batch.")

    class Meta:
        model = Posting
        fields = read_only_fields = (
            *("number", "reverses", "kind", "time", "location", "resource", "quantity", "loader", "demand", "order"),
            *("step", "orders", "report", "user", "is_implied"),
        )


class PostingsSerializer(serializers.Serializer):
    results = PostingSerializer(many=True)
    cursor = serializers.IntegerField(help_text="Store it together with what you book.")
    more = serializers.BooleanField(help_text="Ask again at once.")


class PostingsView(APIView):
    @extend_schema(parameters=[CursorSerializer], responses={200: PostingsSerializer, 409: ProblemSerializer})
    def get(self, request: Request, code: str) -> Response:
        """Goods movements and confirmations of operations that follow a cursor. Each has one number, for good."""
        query = CursorSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        asked = query.validated_data
        try:
            page = read_postings(get_object_or_404(Plant, code=code), asked["after"], asked["page_size"])
        except UnknownCursor as error:
            return Response({"detail": str(error)}, status.HTTP_409_CONFLICT)
        return Response(PostingsSerializer(page).data)
