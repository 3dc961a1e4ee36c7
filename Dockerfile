FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 \
    HAULPLAN_DATA=/var/lib/haulplan \
    NUMBA_CACHE_DIR=/var/cache/haulplan

# osmium's wheel links to Expat, which the slim image lacks.
RUN apt-get update && apt-get install --yes --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/*

RUN useradd --create-home --uid 10001 haulplan \
    && install -d -o haulplan -g haulplan -m 700 /var/lib/haulplan /var/cache/haulplan

COPY . /usr/src/haulplan
RUN pip install --no-cache-dir --constraint /usr/src/haulplan/constraints.txt /usr/src/haulplan

USER haulplan
WORKDIR /var/lib/haulplan

# Compiled once here, and not by every worker at its start.
RUN python -c "from planning.engine.rehearsal import warm_up; warm_up()"

ENV PORT=8000
EXPOSE 8000
CMD ["gunicorn", "--config", "python:haulplan.gunicorn"]
