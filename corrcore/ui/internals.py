"""All that the app takes from Streamlit's private modules. If a release moves them, the app runs on."""

from contextlib import suppress
from importlib import import_module

_MOVED = (ImportError, AttributeError, TypeError, RuntimeError)


def session_id() -> str | None:
    with suppress(*_MOVED):
        return import_module("streamlit.runtime.scriptrunner").get_script_run_ctx().session_id
    return None


def is_connected(session: str) -> bool:
    """Without an answer the tab counts as open, and Streamlit's own expiry frees it later."""
    with suppress(*_MOVED):
        return import_module("streamlit.runtime").get_instance().is_active_session(session)
    return True


def close_session(session: str) -> None:
    with suppress(*_MOVED):
        import_module("streamlit.runtime").get_instance().close_session(session)


def release_upload(file_id: str) -> None:
    """Free Streamlit's own copy of an uploaded file, which otherwise lasts as long as the session."""
    with suppress(*_MOVED):
        context = import_module("streamlit.runtime.scriptrunner").get_script_run_ctx()
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)
