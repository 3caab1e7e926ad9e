"""Resections in closed form, and the judging of their geometry.

In here a position is the complex number north + i·east, so that its phase is a bearing.
"""
