"""Showing text that users wrote. Streamlit renders most text as Markdown, which can fetch images."""

import re

_MARKUP = re.compile(r"[\[\]<>*_~$`\\&#|@]|://|www\.|:\S+:", re.IGNORECASE)


def code_span(text: object) -> str:
    """A file name or a label, as Markdown that shows it literally."""
    return "`" + " ".join(str(text).replace("`", "'").split()) + "`"


def literal(sentence: str) -> str:
    """A message that may quote the user, as Markdown in which no word can act as markup."""
    return " ".join(code_span(word) if _MARKUP.search(word) else word for word in sentence.split())
