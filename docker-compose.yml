# docker compose up
# LAURA_DASK_SCHEDULER=tcp://scheduler:8786 docker compose --profile cluster up
x-laura: &laura
  build:
    context: .
    dockerfile: service/Dockerfile
  restart: unless-stopped
  cap_drop: [ALL]

# Dask runs whatever it is sent, so its ports are never published.
x-dask: &dask
  <<: *laura
  profiles: [cluster]
  healthcheck:
    disable: true

services:
  laura:
    <<: *laura
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["jobs:/data"]
    environment:
      LAURA_API_KEY: ${LAURA_API_KEY:-}
      LAURA_DASK_SCHEDULER: ${LAURA_DASK_SCHEDULER:-}
      LAURA_POOL_SIZE: ${LAURA_POOL_SIZE:-}
      LAURA_WORKERS: ${LAURA_WORKERS:-1}
    stop_grace_period: 70s

  scheduler:
    <<: *dask
    command: [dask, scheduler, --port, "8786", --no-dashboard]

  worker:
    <<: *dask
    command: [dask, worker, "tcp://scheduler:8786", --no-dashboard]
    depends_on: [scheduler]
    deploy:
      replicas: 2

volumes:
  jobs:
