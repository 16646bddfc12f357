"""Shared parts of the figures. Only this folder and each problem's figures import Plotly."""
