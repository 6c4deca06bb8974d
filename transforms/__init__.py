"""Frames in, frames out: file readers, sun geometry, running, fitting and scoring models."""
