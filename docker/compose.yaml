# docker compose -f docker/compose.yaml up --build
# docker compose -f docker/compose.yaml cp demo:/data/demo.html .
services:
  demo:
    image: mf-attitude
    build:
      context: ..
      dockerfile: docker/Dockerfile
    command: [demo, --report, demo.html]
    network_mode: none # The node and its robot meet on the container's loopback.
    cap_drop: [ALL]
