FROM python:3.11-slim AS build
WORKDIR /src
COPY pyproject.toml README.md requirements-dev.txt ./
COPY dab_core dab_core
COPY dab_app dab_app
COPY pages pages
COPY assets assets
RUN python -m pip install --no-cache-dir -c requirements-dev.txt uv
ENV UV_COMPILE_BYTECODE=1
RUN python -m venv --without-pip /opt/dab && python -m uv pip install --no-cache --python /opt/dab -c requirements-dev.txt ".[redis]"

FROM python:3.11-slim
COPY --from=build /opt/dab /opt/dab
RUN useradd --uid 10001 --create-home dab && install --directory --owner dab /cache
USER dab
ENV PATH=/opt/dab/bin:$PATH DAB_CACHE_DIR=/cache
VOLUME /cache
EXPOSE 8050
HEALTHCHECK CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8050/healthz', timeout=5)"]
CMD ["dab", "serve", "--host", "0.0.0.0", "--port", "8050"]
