"""The Streamlit app. No other part of the package imports Streamlit."""
