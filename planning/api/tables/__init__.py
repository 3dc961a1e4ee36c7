"""The rows of a plant's tables. Serializers, filters and routes all follow from the tables' declarations."""
