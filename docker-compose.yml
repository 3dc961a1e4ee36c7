# Copy .env.example to .env first. See docs/running/deployment.md.

x-haulplan: &haulplan
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  env_file: .env
  environment:
    DATABASE_URL: postgres://haulplan@database:5432/haulplan
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
    HAULPLAN_SECRET_KEY: ${HAULPLAN_SECRET_KEY:?Set HAULPLAN_SECRET_KEY in .env}
    HAULPLAN_HTTPS: ${HAULPLAN_HTTPS:-true}
    HAULPLAN_PROXIES: ${HAULPLAN_PROXIES:-1}
    HAULPLAN_LOG_FORMAT: ${HAULPLAN_LOG_FORMAT:-json}
    HAULPLAN_LOG_LEVEL: ${HAULPLAN_LOG_LEVEL:-info}
    HAULPLAN_PULSE_FILE: /tmp/pulse
  volumes:
    - data:/var/lib/haulplan
  logging: &rotated
    driver: local
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

# Workers and the scheduler touch this file whenever they have written a sign of life to the database.
x-pulse: &pulse
  test: [CMD-SHELL, 'find "$$HAULPLAN_PULSE_FILE" -mmin -1 | grep -q .']
  interval: 15s
  start_period: 5m

services:
  database:
    image: postgres:17
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: haulplan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    logging: *rotated
    healthcheck:
      # Over TCP, because the server that sets up a new volume listens on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, haulplan]
      interval: 5s
      start_period: 1m

  # It keeps nothing: the database knows every run, and a lost message is sent again.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]
    environment:
      REDIS_URL: redis://127.0.0.1:6379
    logging: *rotated
    healthcheck:
      test: [CMD-SHELL, 'redis-cli -u "$$REDIS_URL" ping | grep -q PONG']
      interval: 5s

  migrate:
    <<: *haulplan
    command: haulplan migrate --no-input
    restart: "no"
    depends_on:
      database: {condition: service_healthy}

  web:
    <<: *haulplan
    command: gunicorn --config python:haulplan.gunicorn
    ports:
      - ${HAULPLAN_LISTEN:-127.0.0.1:8000}:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - |
          import http.client, os, sys
          web = http.client.HTTPConnection("127.0.0.1", int(os.environ["PORT"]))
          web.request("GET", "/healthz")
          sys.exit(web.getresponse().status != 200)
      interval: 15s
      start_period: 1m

  # A search takes every core that it gets, so workers yield to pages: by `cpu_shares` here, by `nice` outside Docker.
  worker-plans:
    <<: *haulplan
    command: nice celery --app haulplan --quiet worker --queues plans --pool threads --concurrency 2
    cpu_shares: 128
    healthcheck: *pulse

  worker-parts:
    <<: *haulplan
    command: nice celery --app haulplan --quiet worker --queues parts --pool threads --concurrency 1
    cpu_shares: 128
    healthcheck: *pulse

  worker-quick:
    <<: *haulplan
    command: nice celery --app haulplan --quiet worker --queues quick --pool threads --concurrency 4
    cpu_shares: 256
    healthcheck: *pulse

  scheduler:
    <<: *haulplan
    command: celery --app haulplan --quiet beat
    healthcheck: *pulse

volumes:
  database:
  data:
