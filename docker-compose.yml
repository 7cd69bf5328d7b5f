# First run `groundseg prepare-deployment HOST`, which writes .env and state/. See docs/deployment.md.
name: groundseg

x-confined: &confined
  user: ${GROUNDSEG_USER:?run groundseg prepare-deployment first}
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: {driver: local}

x-timing: &timing {interval: 5s, timeout: 5s, retries: 6, start_period: 60s}

x-core: &core
  <<: *confined
  build: .
  env_file: [.env]
  environment:
    GROUNDSEG_URL: https://${GROUNDSEG_HOST}:${HTTPS_PORT:-443}
    DATABASE_URL: postgres://groundseg:${DATABASE_PASSWORD:?}@database:5432/groundseg
    REDIS_URL: rediss://core:${BROKER_PASSWORD:?}@broker:6380/0?ssl_ca_certs=/authority.crt
    GROUNDSEG_STATION_REDIS_URL: rediss://${GROUNDSEG_HOST}:${BROKER_PORT:-6380}/0
    GROUNDSEG_DATA_DIR: /data
    GROUNDSEG_LOG_FORMAT: json
    # Only the proxy can reach the web process, and it overwrites what a client claims.
    FORWARDED_ALLOW_IPS: "*"
  volumes:
    - ./state/core:/data
    - ./state/authority.crt:/authority.crt:ro
  depends_on:
    migrate: {condition: service_completed_successfully}
    broker: {condition: service_healthy}

services:
  database:
    <<: *confined
    image: postgres:15
    environment:
      POSTGRES_USER: groundseg
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?}
    command: [postgres, -c, port=5432]
    volumes:
      - ./state/database:/var/lib/postgresql/data
    healthcheck:
      <<: *timing
      test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, groundseg]

  broker:
    <<: *confined
    image: redis:7.2
    command: [redis-server, /etc/redis.conf]
    environment:
      REDISCLI_AUTH: ${BROKER_PASSWORD:?}
    ports: ["${BROKER_PORT:-6380}:6380"]
    volumes:
      - ./state/broker:/data
      - ./state/authority.crt:/authority.crt:ro
      - ./deploy/redis.conf:/etc/redis.conf:ro
    healthcheck:
      <<: *timing
      test: [CMD, redis-cli, -e, -p, "6380", --tls, --cacert, /authority.crt, --user, core, ping]

  migrate:
    <<: *core
    restart: "no"
    command: [groundseg, admin, migrate]
    depends_on:
      database: {condition: service_healthy}

  web:
    <<: *core
    command: [groundseg, run, web, --host, 0.0.0.0, --port, "8000"]
    healthcheck:
      <<: *timing
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/static/css/theme.css')"]

  contact:
    <<: *core
    command: [groundseg, run, contact, --pulse-file, /tmp/pulse]
    healthcheck: &pulse
      <<: *timing
      test: [CMD-SHELL, "find /tmp/pulse -mmin -1 | grep -q ."]

  jobs:
    <<: *core
    command: [groundseg, run, jobs, --pulse-file, /tmp/pulse]
    healthcheck: *pulse

  proxy:
    <<: *confined
    image: nginxinc/nginx-unprivileged:stable
    command: [nginx, -e, stderr, -c, /etc/nginx/nginx.conf]
    ports: ["${HTTP_PORT:-80}:8080", "${HTTPS_PORT:-443}:8443"]
    volumes:
      - ./state/proxy:/certificate:ro
      - ./deploy/nginx.conf:/etc/nginx/nginx.conf:ro
    depends_on:
      web: {condition: service_healthy}
    healthcheck:
      <<: *timing
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:8080/"]

  # With --profile station: a station on the same machine, from state/station/station.yaml.
  station:
    <<: *confined
    profiles: [station]
    build: .
    command: [groundseg, station, /data/station.yaml]
    environment:
      GROUNDSEG_LOG_FORMAT: json
    volumes:
      - ./state/station:/data
      - ./state/authority.crt:/data/authority.crt:ro
