logger:
  enable: false
  level: error
  format: compact
server:
  binding: 127.0.0.1
  port: <%= get_env(name="PORT") %>
  host: http://localhost
  middlewares:
    logger:
      enable: false
database:
  uri: "<%= get_env(name="DATABASE_URL") %>"
  enable_logging: false
  min_connections: 4
  max_connections: 4
  connect_timeout: 10000
  idle_timeout: 600000
workers:
  mode: ForegroundBlocking
