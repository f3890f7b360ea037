# The dashboard at http://127.0.0.1:8050, with its solves on a worker and its results in Redis.
x-dab: &dab
  build: .
  init: true
  restart: unless-stopped
  depends_on: [redis]
  environment:
    DAB_REDIS_URL: redis://redis:6379
    DAB_MAX_JOBS: ${DAB_MAX_JOBS:-}

services:
  web:
    <<: *dab
    ports: ["127.0.0.1:8050:8050"]
  worker:
    <<: *dab
    command: ["dab", "worker"]
    healthcheck: { disable: true } # it serves no pages
  redis:
    image: redis:7-alpine
    command: ["redis-server", "--maxmemory", "500mb", "--maxmemory-policy", "volatile-lru"]
    restart: unless-stopped
    volumes: ["results:/data"]

volumes:
  results:
