"""The REST API and its schema."""

from plant.tables.limits import MAX_BODY_BYTES

DATA_UPLOAD_MAX_MEMORY_SIZE = MAX_BODY_BYTES
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "accounts.tokens.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["planning.api.access.HasRight"],
    "DEFAULT_RENDERER_CLASSES": ["planning.api.bodies.JsonRenderer"],
    "DEFAULT_PARSER_CLASSES": [
        "planning.api.bodies.JsonParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "planning.api.paging.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "planning.api.errors.answer_error",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Haulplan API",
    "DESCRIPTION": "Plants, runs and plans. Send an API token, or sign in on the dashboard first.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "KindEnum": "planning.models.runs.RunKind",
        "EntryKindEnum": "planning.models.ledger.EntryKind",
        "PostingKindEnum": "planning.models.postings.PostingKind",
        "RemedyKindEnum": "planning.api.studies.REMEDY_KINDS",
        "MethodEnum": "planning.models.runs.RunMethod",
        "ReasonEnum": "planning.api.reading.serializers.REASONS",
        "OrderReasonEnum": "planning.api.reading.production_serializers.ORDER_REASONS",
        "OrderStatusEnum": "planning.api.reading.production_serializers.ORDER_STATUSES",
        "SupplyMethodEnum": "planning.models.production.SUPPLY_METHODS",
    },
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
}
