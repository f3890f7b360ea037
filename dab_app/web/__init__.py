from dab_app.web.app import create_server

__all__ = ["create_server"]
