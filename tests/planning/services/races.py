from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

committing = pytest.mark.django_db(transaction=True)


def at_once(function, arguments):
    barrier = Barrier(len(arguments))

    def call(argument):
        barrier.wait()
        try:
            return function(argument)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(arguments)) as pool:
        return list(pool.map(call, arguments))
